"""Chooses the checks for a kind of model, and what it is given: defaults, or a flowsheet's own."""

from collections.abc import Iterable, Iterator
from copy import copy

from capebridge.checks.monitor import check_monitor
from capebridge.checks.package.suite import check_package
from capebridge.checks.reactions import check_reactions
from capebridge.checks.rows import Row
from capebridge.checks.unit.cases import Case
from capebridge.checks.unit.suite import check_unit
from capebridge.chemistry.package import ReactionPackage
from capebridge.flowsheet.model import Block, Solution
from capebridge.flowsheet.packages import materials_of
from capebridge.flowsheet.solving.monitors import monitors_view
from capebridge.flowsheet.solving.passes import connected
from capebridge.loading.references import SCRIPT, ModelReference
from capebridge.members import Model
from capebridge.properties import PropertyPackage, Stream, Thermo
from capebridge.script.unit import Script
from capebridge.standard.errors import ConvergenceError
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.monitor import Monitor
from capebridge.unit.reaction_source import package_of, package_text, sources_of

Table = tuple[str, Iterable[Row]]
"""What the model is given, and the rows."""


def _is_instance(instance: object, model: type[Model]) -> bool:
    """Scripts, and flowsheets that are models, get a new class each time that they are read."""
    if isinstance(instance, Script):
        file = model._origin.get("file") if issubclass(model, Script) else None
        return isinstance(instance, model) or instance.file == file
    kind = type(instance)
    return (kind.__module__, kind.__name__) == (model.__module__, model.__name__)


def is_used(model: type[Model], solution: Solution) -> bool:
    flowsheet = solution.flowsheet
    others = *flowsheet.monitors.values(), *(package_of(b.unit) for b in flowsheet.blocks.values())
    is_other = any(_is_instance(each, model) for each in others)
    return is_other or bool(_package(model, solution) or _blocks(model, solution))


def _package(model: type[Model], solution: Solution) -> Thermo | None:
    packages = solution.flowsheet.thermo, *solution.flowsheet.packages.values()
    return next((each for each in packages if _is_instance(each, model)), None)


def _blocks(model: type[Model], solution: Solution) -> dict[str, Block]:
    blocks = solution.flowsheet.blocks.items()
    return {name: block for name, block in blocks if _is_instance(block.unit, model)}


def tables_of(
    model: type[Model], reference: ModelReference, solution: Solution | None
) -> Iterator[Table]:
    """A unit gets a table for each of its uses in the flowsheet, and any other model one."""
    if issubclass(model, PropertyPackage):
        if solution and (thermo := _package(model, solution)):
            assert isinstance(thermo, PropertyPackage)
            streams = [each for each in solution.materials.values() if each.thermo is thermo]
            rows = check_package(model, reference, thermo, streams)
            yield f"the streams of {solution.flowsheet.path.name}", rows
        else:
            yield "a mixture of all its compounds", check_package(model, reference)
        return
    if issubclass(model, ReactionPackage):
        yield _reactions_table(model, reference, solution)
        return
    if issubclass(model, Monitor):
        yield _monitor_table(model, reference, solution)
        return
    assert issubclass(model, Unit)
    reference = SCRIPT if issubclass(model, Script) else reference
    if not (solution and (blocks := _blocks(model, solution))):
        yield check_unit(model, reference)
        return
    for name, block in blocks.items():
        own = type(block.unit) if isinstance(block.unit, Script) else model
        yield check_unit(own, reference, _case(name, solution))


def _reactions_table(
    model: type[ReactionPackage], reference: ModelReference, solution: Solution | None
) -> Table:
    for name, block in solution.flowsheet.blocks.items() if solution else ():
        if solution and _is_instance(used := package_of(block.unit), model):
            assert isinstance(used, ReactionPackage)
            # A product holds more of the compounds than a feed does.
            for stream in (*block.outlets.values(), *block.inlets.values()):
                if (mixture := solution.materials.get(stream)) and mixture.flow:
                    return f"{stream} of {name}", check_reactions(model, reference, used, mixture)
    return "a mixture of its compounds", check_reactions(model, reference)


def _monitor_table(
    model: type[Monitor], reference: ModelReference, solution: Solution | None
) -> Table:
    if solution is None:
        return "a heater and its streams", check_monitor(model, reference)
    flowsheet = solution.flowsheet
    if solution.units.keys() != flowsheet.blocks.keys():
        raise ConvergenceError(f"{flowsheet.path} does not solve. {solution.failure}")
    used = next((each for each in flowsheet.monitors.values() if _is_instance(each, model)), None)
    return flowsheet.path.name, check_monitor(model, reference, used, monitors_view(solution))


def _case(name: str, solution: Solution) -> Case:
    """The feeds, parameters and packages that the flowsheet gives the unit of this name."""
    flowsheet = solution.flowsheet
    block = flowsheet.blocks[name]
    if not solution.streams.keys() >= set(block.inlets.values()):
        raise ConvergenceError(f"{flowsheet.path} gives {name} no feeds. {solution.failure}")
    unit = solution.units.get(name, block.unit)
    links = connected(block, flowsheet, solution.streams).links
    inlets = {socket.name: solution.streams[stream] for socket, stream in block.inlets.items()}
    inlets |= {port: copy(links[port]) for port in materials_of(block.inlets)}
    packages = {port: link.thermo for port, link in links.items() if isinstance(link, Stream)}
    made = {port: solution.materials.get(s) for port, s in materials_of(block.outlets).items()}
    packages |= {port: stream.thermo for port, stream in made.items() if stream}
    first = next(iter(packages.values()), flowsheet.thermo)
    inputs = {name: getattr(unit, name) for name in layout_of(unit).inputs}
    if isinstance(package := package_of(unit), ReactionPackage):
        inputs |= dict.fromkeys(sources_of(unit), package_text(package))
    return Case(
        f"the streams of {name} in {flowsheet.path.name}",
        first,
        inlets,
        tuple(socket.name for socket in block.outlets),
        inputs,
        {port: each for port, each in packages.items() if each is not first},
    )
