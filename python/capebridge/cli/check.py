"""Drive a model through the shim as simulators do, and print what passes and fails."""

import argparse
import logging
import sys
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from copy import copy
from pathlib import Path
from typing import TextIO

from capebridge.checks import VERSIONS, Case, Row, Status, check_package, check_unit
from capebridge.chemistry.package import ReactionPackage
from capebridge.client.runtime import load_shim
from capebridge.flowsheet import read_flowsheet, solve
from capebridge.flowsheet.model import Block, Solution
from capebridge.flowsheet.packages import materials_of
from capebridge.flowsheet.solving.monitors import monitors_view
from capebridge.flowsheet.solving.passes import connected
from capebridge.loading.references import SCRIPT, ModelReference, load_models
from capebridge.members import Model
from capebridge.properties import PropertyPackage, Stream, Thermo
from capebridge.script.source import PORT_NAME, Source
from capebridge.script.unit import Script, script_class
from capebridge.standard.errors import ConvergenceError, InputError
from capebridge.unit import log
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.monitor import Monitor
from capebridge.unit.reaction_source import package_of, package_text, sources_of

Table = tuple[str, Iterable[Row]]
"""What the model is given, and the rows."""

_NAME_WIDTH = 31
_WORST_LAST = [
    Status.NOT_APPLICABLE,
    Status.PASSED,
    Status.NOT_RUN,
    Status.NEEDS_INPUT,
    Status.FAILED,
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="file.py:Class, package.module:Class, or a file alone"
    )
    parser.add_argument(
        "--flowsheet",
        type=Path,
        metavar="FILE",
        help="a flowsheet that uses the model, for its feeds, parameters and property package",
    )


def execute(options: argparse.Namespace) -> int:
    reference, out, counts = ModelReference.parse(options.model), sys.stdout, Counter[Status]()
    with _quietly():
        models = _models(reference)
        solution = solve(read_flowsheet(options.flowsheet)) if options.flowsheet else None
        if solution and not any(_is_used(model, solution) for model in models.values()):
            raise InputError(
                f"{options.flowsheet} does not use {' or '.join(models)} of {reference.source}. "
                "Give a flowsheet that does."
            )
        load_shim()
        for name, model in models.items():
            own = ModelReference(reference.source, name, reference.folder)
            for title, rows in _tables(model, own, solution):
                counts += _print_table(f"{name}, on {title}", rows, out)
    print(_summary(counts))
    return 1 if counts[Status.FAILED] else 2 if counts[Status.NEEDS_INPUT] else 0


def _models(reference: ModelReference) -> dict[str, type[Model]]:
    if isinstance(path := reference.source, Path) and _is_flat_script(path):
        return {path.name: script_class({"file": str(path)})}
    return load_models(reference, Model)


def _is_flat_script(path: Path) -> bool:
    with suppress(InputError, SyntaxError, ValueError):  # Loading it as a model will say why.
        return path.suffix.lower() == ".py" and any(
            map(PORT_NAME.fullmatch, Source.linked(path).unbound_names)
        )
    return False


def _is_instance(instance: object, model: type[Model]) -> bool:
    """Scripts, and flowsheets that are models, get a new class each time that they are read."""
    if isinstance(instance, Script):
        file = model._origin.get("file") if issubclass(model, Script) else None
        return isinstance(instance, model) or instance.file == file
    kind = type(instance)
    return (kind.__module__, kind.__name__) == (model.__module__, model.__name__)


def _is_used(model: type[Model], solution: Solution) -> bool:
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


def _tables(
    model: type[Model], reference: ModelReference, solution: Solution | None
) -> Iterator[Table]:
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
    from capebridge.checks.reactions import check_reactions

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
    from capebridge.checks.monitor import check_monitor

    if solution is None:
        return "a heater and its streams", check_monitor(model, reference)
    flowsheet = solution.flowsheet
    if solution.units.keys() != flowsheet.blocks.keys():
        raise ConvergenceError(f"{flowsheet.path} does not solve. {solution.failure}")
    used = next((each for each in flowsheet.monitors.values() if _is_instance(each, model)), None)
    return flowsheet.path.name, check_monitor(model, reference, used, monitors_view(solution))


def _case(name: str, solution: Solution) -> Case:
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


def _print_table(title: str, rows: Iterable[Row], out: TextIO) -> Counter[Status]:
    def line(name: str, cells: Iterable[str]) -> None:
        text = f"  {name:{_NAME_WIDTH}}" + "".join(f"{cell:12}" for cell in cells)
        print(text.rstrip(), file=out, flush=True)

    counts = Counter[Status]()
    print(title, file=out)
    line("", (f"Thermo {version}" for version in VERSIONS))
    for name, outcomes in rows:
        statuses = [outcome.status for outcome in outcomes]
        line(name, statuses)
        # Where both versions have a remark and the same status, one says it all.
        for remark in {o.status: o.remark for o in reversed(outcomes) if o.remark}.values():
            print(_indented(remark), file=out)
        counts[max(statuses, key=_WORST_LAST.index)] += 1
    print(file=out)
    return counts


def _indented(remark: str) -> str:
    """The file, line and source after the message stay whole, for editors to link."""
    message, *place = remark.splitlines()
    lines = [*textwrap.wrap(message, 92, break_long_words=False, break_on_hyphens=False), *place]
    return textwrap.indent("\n".join(lines), 6 * " ")


def _summary(counts: Counter[Status]) -> str:
    not_run = counts[Status.NOT_RUN] + counts[Status.NEEDS_INPUT]
    text = f"{counts[Status.PASSED]} passed, {counts[Status.FAILED]} failed"
    text += f", {not_run} not run." if not_run else "."
    if counts[Status.NEEDS_INPUT]:
        text += (
            '\nA row marked "needs" wants other parameters, feeds or compounds than the defaults.'
            "\nAdd --flowsheet FILE, with a flowsheet that gives the model those."
        )
    return text


@contextmanager
def _quietly() -> Iterator[None]:
    """A model is solved many times. Its log is dropped, and its prints go to standard error."""
    log.LOGGER.addHandler(handler := logging.NullHandler())
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        log.LOGGER.removeHandler(handler)
