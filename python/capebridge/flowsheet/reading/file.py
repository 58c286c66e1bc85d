"""Reads a whole flowsheet file. docs/flowsheets.md describes the format."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from capebridge.client import package_via_shim, unit_via_shim
from capebridge.client.monitor import monitor_via_shim
from capebridge.client.unit import ComUnit
from capebridge.flowsheet.model import Block, Flowsheet
from capebridge.flowsheet.nesting import nested
from capebridge.flowsheet.packages import expected_packages, replace_packages
from capebridge.flowsheet.paths import stream_kinds
from capebridge.flowsheet.reading.changes import read_changes
from capebridge.flowsheet.reading.models import ModelReader, guarded
from capebridge.flowsheet.reading.packages import package_named, read_packages
from capebridge.flowsheet.reading.solver import read_settings, read_spec
from capebridge.flowsheet.reading.streams import carries, check_connections, read_stream
from capebridge.flowsheet.reading.tables import Table
from capebridge.flowsheet.solving.control import controlled_units
from capebridge.flowsheet.solving.graph import groups_in_order
from capebridge.flowsheet.solving.passes import validate
from capebridge.standard.errors import InputError
from capebridge.unit.log import LOG
from capebridge.unit.ports import Carries

MOST_UNITS = 10_000
_TABLES = (
    "thermo",
    "packages",
    "compounds",
    "streams",
    "units",
    "solver",
    "specs",
    "changes",
    "monitors",
    "unit",
)


def read_flowsheet(path: Path | str, via_shim: bool = False) -> Flowsheet:
    """Loads and checks everything. An InputError has a line for each fault, with file and key."""
    path = Path(path)
    with nested(path), Table.reading(path) as root:
        flowsheet = Flowsheet(path)
        read_packages(root, flowsheet, with_default=True)
        read_contents(root, flowsheet)
    if via_shim:
        _put_behind_the_shim(flowsheet)
    return flowsheet


def _put_behind_the_shim(flowsheet: Flowsheet) -> None:
    replace_packages(flowsheet, lambda _, package: package_via_shim(package))
    for name, block in blocks_for_the_shim(flowsheet).items():
        make = partial(lambda own: unit_via_shim(own()), block.make)
        flowsheet.blocks[name] = replace(block, make=make, unit=unit_via_shim(block.unit))
    flowsheet.monitors = {k: monitor_via_shim(v) for k, v in flowsheet.monitors.items()}


def blocks_for_the_shim(flowsheet: Flowsheet) -> dict[str, Block]:
    """Not installed and remote units, nor those whose states a control loop must see."""
    groups = groups_in_order(flowsheet)
    if direct := [name for group in groups for name in controlled_units(group, flowsheet)]:
        LOG.warning(
            "These are called directly, so that their control loop can settle: %s.",
            ", ".join(direct),
        )
    blocks = flowsheet.blocks.items()
    return {k: v for k, v in blocks if not (isinstance(v.unit, ComUnit) or k in direct)}


def read_contents(root: Table, flowsheet: Flowsheet) -> None:
    """All but the packages, their compounds and [unit]."""
    root.allow_only(_TABLES)
    flowsheet.settings = read_settings(root.table("solver"))
    models = ModelReader(flowsheet.path.parent)
    units, streams = root.tables("units"), root.tables("streams")
    sound, unread = _read_units(root, units, models, flowsheet)

    for name, table in streams.items():
        if (package := package_named(root, table)) is not None:
            flowsheet.stream_packages[name] = package
    packages, sources = expected_packages(flowsheet), flowsheet.sources
    if flowsheet.thermo and None not in packages.values():
        for name in sound:
            check = partial(validate, flowsheet.blocks[name], flowsheet, packages)
            units[name].attempt("", guarded, check)
    for name, table in streams.items():
        if name in sources and table.values.keys() == {"package"}:
            continue  # It fixes the package of a product.
        if (given := read_stream(table, packages[name])) is not None:
            (flowsheet.guesses if name in sources else flowsheet.feeds)[name] = given
    check_connections(
        root, flowsheet, {name: carries(table) for name, table in streams.items()}, unread
    )
    if not unread:
        _check_guesses(root, flowsheet)
    if not (streams or units):
        root.fault("", "There is nothing to solve. Add a [streams.NAME] table.")

    for name, table in root.tables("monitors").items():
        if monitor := models.monitor(table):
            flowsheet.monitors[name] = monitor
    for name, table in root.tables("specs").items():
        if not unread and (spec := read_spec(table, flowsheet)):
            flowsheet.specs[name] = spec
    if not root.faults:
        flowsheet.changes = read_changes(root, flowsheet)


def _read_units(
    root: Table, units: dict[str, Table], models: ModelReader, flowsheet: Flowsheet
) -> tuple[list[str], set[str]]:
    """Returns the units with no fault, and the streams of units that could not be loaded."""
    if len(units) > MOST_UNITS:
        raise InputError(f"{flowsheet.path}: A flowsheet may have at most {MOST_UNITS} units.")
    sound, unread = [], set[str]()
    for name, table in units.items():
        faults_before = len(root.faults)
        package = package_named(root, table)
        if block := models.block(table):
            flowsheet.blocks[name], block.package = block, package
            if len(root.faults) == faults_before:
                sound.append(name)
        else:
            for named in table.table("ports").values.values():
                unread.update(map(str, named if isinstance(named, list) else [named]))
    if unit_count(flowsheet) > MOST_UNITS:
        raise InputError(
            f"{flowsheet.path}: With those inside others, this is more than {MOST_UNITS} units."
        )
    return sound, unread


def unit_count(flowsheet: Flowsheet) -> int:
    return sum(getattr(block.unit, "_unit_count", 1) for block in flowsheet.blocks.values())


def _check_guesses(root: Table, flowsheet: Flowsheet) -> None:
    tears = {name for group in groups_in_order(flowsheet) for name in group.tears}
    for name in flowsheet.guesses.keys() - tears:
        root.fault(
            f"streams.{name}",
            f"This is an outlet of {flowsheet.sources[name]} and not in a recycle, so it can be "
            "neither a feed nor a guess. Remove it here, or rename one of them.",
        )
    kinds = stream_kinds(flowsheet)
    for name in tears - root.table("streams").values.keys():
        if kinds[name] is Carries.INFORMATION:
            root.fault(
                f"streams.{name}", "This information stream closes a loop. Give it a first value."
            )
