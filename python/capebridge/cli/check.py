"""Drive a model through the shim as simulators do, and print what passes and fails."""

import argparse
import logging
import sys
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import TextIO

from capebridge.checks import VERSIONS, Row, Status
from capebridge.checks.tables import is_used, tables_of
from capebridge.client.runtime import load_shim
from capebridge.flowsheet import read_flowsheet, solve
from capebridge.loading.references import ModelReference, load_models
from capebridge.members import Model
from capebridge.script.source import PORT_NAME, Source
from capebridge.script.unit import script_class
from capebridge.standard.errors import InputError
from capebridge.unit import log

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
        if solution and not any(is_used(model, solution) for model in models.values()):
            raise InputError(
                f"{options.flowsheet} does not use {' or '.join(models)} of {reference.source}. "
                "Give a flowsheet that does."
            )
        load_shim()
        for name, model in models.items():
            own = ModelReference(reference.source, name, reference.folder)
            for title, rows in tables_of(model, own, solution):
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
