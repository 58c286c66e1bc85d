"""Reads a flowsheet file. docs/flowsheets.md describes the format."""

from pathlib import Path

from capebridge.bridge.client import installed_unit, package_via_shim, unit_via_shim
from capebridge.bridge.client.unit import ComUnit
from capebridge.flowsheet.graph import in_solving_order
from capebridge.flowsheet.model import Block, Flowsheet, StreamValue
from capebridge.flowsheet.packages import read_thermo
from capebridge.flowsheet.quantities import parameter_value, to_any_si, to_si
from capebridge.flowsheet.tables import Table
from capebridge.properties import PropertyPackage, Stream, Thermo
from capebridge.standard.errors import InputError
from capebridge.unit.base import Unit
from capebridge.unit.failures import describe
from capebridge.unit.layout import layout_of
from capebridge.unit.loading import ModelReference, load_model
from capebridge.unit.ports import Carries, Socket
from capebridge.unit.run import unconnected
from capebridge.unit.signal_links import VALUE, WORK, checked_signal, checked_work

_SPECIFICATION_UNITS = {"T": "K", "P": "Pa", "h": "J/mol", "s": "J/(mol K)", "vapor_fraction": ""}
_SIGNAL_KEYS = {WORK: Carries.ENERGY, VALUE: Carries.INFORMATION, "values": Carries.INFORMATION}


def read_flowsheet(path: Path | str, via_shim: bool = False) -> Flowsheet:
    """Loads the models and flashes the feeds. An InputError names the file and the key."""
    path = Path(path)
    try:
        root = Table.read(path)
        root.allow_only(("thermo", "streams", "units"))
        streams, units = root.table("streams"), root.table("units")
        blocks = {name: _block(units.table(name), path.parent) for name in units.values}
        kinds = {name: _carries(streams.table(name)) for name in streams.values}
        blocks = in_solving_order(blocks, kinds)
        thermo = read_thermo(root.table("thermo", required=True), path.parent)
        if via_shim:
            thermo = package_via_shim(thermo) if isinstance(thermo, PropertyPackage) else thermo
            for block in blocks.values():
                block.unit = (
                    block.unit if isinstance(block.unit, ComUnit) else unit_via_shim(block.unit)
                )
        feeds = {name: _feed(streams.table(name), thermo) for name in streams.values}
        if not (feeds or blocks):
            raise InputError("There is nothing to solve. Add a [streams.NAME] table.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return Flowsheet(thermo, feeds, blocks)


def _carries(table: Table) -> Carries:
    table.allow_only(("flows", *_SPECIFICATION_UNITS, *_SIGNAL_KEYS))
    for key, carries in _SIGNAL_KEYS.items():
        if key in table:
            table.allow_only((key,), f"key in an {carries} stream")
            return carries
    return Carries.MATERIAL


def _feed(table: Table, thermo: Thermo) -> StreamValue:
    if WORK in table:
        with table.at(WORK):
            return {WORK: checked_work(to_si(table.values[WORK], "W"), "the stream")}
    if _carries(table) is Carries.INFORMATION:
        values = table.get("values", dict, table.values)
        with table.at():
            return {name: checked_signal(value, "the stream") for name, value in values.items()}
    return _material(table, thermo)


def _material(table: Table, thermo: Thermo) -> Stream:
    specification, flows = {}, {}
    for name, unit in _SPECIFICATION_UNITS.items():
        if name in table:
            with table.at(name):
                specification[name] = to_si(table.values[name], unit)
    listed = table.table("flows", required=True)
    for name, value in listed.values.items():
        with listed.at(name):
            position = thermo.compounds.index(name)
            flow, unit = to_any_si(value, ("mol/s", "kg/s"))
            flows[name] = flow / thermo.molar_masses[position] if unit == "kg/s" else flow
    with table.at():
        return thermo.flash(flows, **specification)


def _block(table: Table, folder: Path) -> Block:
    table.allow_only(("model", "ports", "parameters"))
    with table.at("model"):
        unit = _new_unit(table.get("model", str).strip(), folder)
    inputs = {name: each for name, each in layout_of(unit).parameters.items() if not each.output}
    given = table.table("parameters")
    given.allow_only(inputs, "input parameter")
    for name, parameter in inputs.items():
        with given.at(name):
            if name in given:
                setattr(unit, name, parameter_value(parameter, given.values[name]))
            if parameter.lacks(getattr(unit, name)):
                raise InputError("This parameter has no default. Give it a value.")
    return Block(unit, _connections(table.table("ports"), unit))


def _new_unit(name: str, folder: Path) -> Unit:
    if name.startswith("com:"):
        return installed_unit(name.removeprefix("com:"))
    if name.isidentifier():
        name = f"capebridge.models:{name}"
    model = load_model(ModelReference.parse(name, folder), Unit)
    try:
        return model()
    except (Exception, SystemExit) as error:
        raise InputError(describe(error)) from error


def _connections(table: Table, unit: Unit) -> dict[Socket, str]:
    ports = layout_of(unit).ports
    table.allow_only(ports, "port")
    streams: dict[Socket, str] = {}
    for name, port in ports.items():
        value, sockets = table.values.get(name, []), port.sockets()
        names = value if isinstance(value, list) else [value]
        with table.at(name):
            if not all(isinstance(each, str) and each.strip() for each in names):
                raise InputError(f"Expected the name of a stream in quotes, not {value!r}.")
            if len(names) > len(sockets):
                raise InputError(
                    f"This port takes at most {len(sockets)}, not {len(names)} streams."
                )
            if not (names or port.optional):
                raise InputError(unconnected(port))
        streams.update(zip(sockets, (each.strip() for each in names), strict=False))
    return streams
