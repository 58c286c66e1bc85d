"""Reads the [streams] table, and checks how streams join units."""

from collections.abc import Collection
from functools import partial

from capebridge.flowsheet.model import MASS, MOLES, STATE_UNITS, Flowsheet, Given, MaterialFeed
from capebridge.flowsheet.reading.models import guarded
from capebridge.flowsheet.reading.tables import Table
from capebridge.members.quantities import to_any_si, to_si
from capebridge.properties import Specification, Thermo
from capebridge.text import suggest
from capebridge.unit.ports import Carries
from capebridge.unit.signal_links import VALUE, WORK, checked_signal, checked_work

_SIGNAL_KEYS = {WORK: Carries.ENERGY, VALUE: Carries.INFORMATION, "values": Carries.INFORMATION}
_COMPOSITIONS = {"flows": "", "fractions": MOLES, "mass_fractions": MASS}


def carries(table: Table) -> Carries:
    return next((kind for key, kind in _SIGNAL_KEYS.items() if key in table), Carries.MATERIAL)


def read_stream(table: Table, thermo: Thermo | None) -> Given | None:
    faults_before, kind = len(table.faults), carries(table)
    given: Given | None
    if kind is Carries.MATERIAL:
        given = _material(table, thermo)
    else:
        key = next(key for key in _SIGNAL_KEYS if key in table)
        table.allow_only((key,), f"key in an {kind} stream")
        values = table.table(key) if key == "values" else table
        read = (
            (lambda value, port: checked_work(to_si(value, "W"), port))
            if key == WORK
            else checked_signal
        )
        given = {name: values.converted(name, read, "the stream") for name in values.values}
    if thermo and isinstance(given, MaterialFeed) and len(table.faults) == faults_before:
        table.attempt("", guarded, partial(given.flashed, thermo))
    return given if len(table.faults) == faults_before else None


def _material(table: Table, thermo: Thermo | None) -> MaterialFeed | None:
    table.allow_only(("package", "flow", *_COMPOSITIONS, *STATE_UNITS, *_SIGNAL_KEYS))
    state = {
        name: table.converted(name, to_si, unit)
        for name, unit in STATE_UNITS.items()
        if name in table
    }
    specification = {name: value for name, value in state.items() if value is not None}
    if len(specification) == len(state):
        table.attempt("", Specification.checked, *map(state.get, Specification._fields))
    keys = [key for key in _COMPOSITIONS if key in table]
    if len(keys) != 1 or (keys == ["flows"]) == ("flow" in table):
        table.fault("", "Give `flows`; or `flow` with `fractions` or `mass_fractions`.")
        return None
    listed, basis, amounts = table.table(keys[0]), _COMPOSITIONS[keys[0]], {}
    for name in listed.values:
        if thermo:
            listed.attempt(name, thermo.position, name)
        if found := listed.converted(name, to_any_si, ("",) if basis else (MOLES, MASS)):
            amounts[name] = found[0], basis or found[1]
    if not basis:
        return MaterialFeed(amounts, specification)
    whole = sum(amount for amount, _ in amounts.values())
    if len(amounts) == len(listed.values) and not abs(whole - 1) <= 1e-3:
        listed.fault("", f'These sum to {whole:g}, not to 1. For a percentage write "25 %".')
    return MaterialFeed(amounts, specification, table.converted("flow", to_any_si, (MOLES, MASS)))


def check_connections(
    root: Table, flowsheet: Flowsheet, listed: dict[str, Carries], unread: Collection[str]
) -> None:
    """`unread` holds the streams of units that could not be loaded, which may well be outlets."""
    kinds, sources, sinks = dict(listed), dict[str, str](), dict[str, str]()
    for name, block in flowsheet.blocks.items():
        for socket, stream in block.outlets.items():
            key, kind = f"units.{name}.ports.{socket.port.name}", socket.port.carries
            if stream in sources:
                root.fault(
                    key,
                    f"The stream {stream!r} already leaves {sources[stream]}. Give each outlet "
                    "its own.",
                )
            elif kinds.get(stream, kind) is not kind:
                root.fault(
                    f"streams.{stream}", f"This is {kinds[stream]}, but {name} gives {kind} to it."
                )
            kinds[stream] = kind
            sources.setdefault(stream, name)
    for name, block in flowsheet.blocks.items():
        for socket, stream in block.inlets.items():
            key, kind = f"units.{name}.ports.{socket.port.name}", socket.port.carries
            if stream not in kinds:
                if stream not in unread:
                    hint = suggest(stream, kinds)
                    root.fault(
                        key,
                        f"The stream {stream!r} is neither a feed under [streams] nor a unit's "
                        f"outlet. {hint}",
                    )
            elif kinds[stream] is not kind:
                root.fault(key, f"The port takes {kind}, but {stream!r} carries {kinds[stream]}.")
            # A signal can be read twice; matter and energy would be counted twice.
            elif stream in sinks and kind is not Carries.INFORMATION:
                root.fault(
                    key, f"The stream {stream!r} already enters {sinks[stream]}. Split it first."
                )
            sinks.setdefault(stream, name)
