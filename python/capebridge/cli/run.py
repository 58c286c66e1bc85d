"""Solve a flowsheet file."""

import argparse
import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from capebridge.flowsheet import output, read_flowsheet, solve
from capebridge.unit import log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a flowsheet in TOML")
    parser.add_argument("--json", action="store_true", help="print one JSON object, in SI units")
    parser.add_argument(
        "--via", choices=["shim"], help="call every model through the C# shim, as a simulator does"
    )


def execute(options: argparse.Namespace) -> int:
    with _messages_to_stderr():
        solution = solve(read_flowsheet(options.file, via_shim=options.via == "shim"))
    print(json.dumps(output.as_json(solution)) if options.json else output.as_text(solution))
    if not solution.converged:
        print(f"capebridge: {solution.failure}", file=sys.stderr)
    return 0 if solution.converged else 1


@contextmanager
def _messages_to_stderr() -> Iterator[None]:
    """Keeps standard output for the results, even from a model's child processes."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(log.Formatter())
    log.LOGGER.addHandler(handler)
    sys.stdout.flush()
    results = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(results, 1)
        os.close(results)
        log.LOGGER.removeHandler(handler)
