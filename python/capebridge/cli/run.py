"""Solve a flowsheet file."""

import argparse
import json
import shutil
import sys
from pathlib import Path

from capebridge.cli.files import require_different, writing
from capebridge.cli.messages import messages_to_stderr
from capebridge.flowsheet.model import Solution
from capebridge.flowsheet.results.data import CSV_ENCODING, as_csv, as_json
from capebridge.flowsheet.results.report import as_html
from capebridge.flowsheet.results.text import as_text
from capebridge.flowsheet.running import WAYS, solve_file
from capebridge.flowsheet.solving.recycle_solvers import SOLVERS
from capebridge.loading.failures import describe
from capebridge.standard.errors import ModelError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a flowsheet in TOML")
    parser.add_argument("--json", action="store_true", help="print one JSON object, in SI units")
    parser.add_argument(
        "--via",
        choices=WAYS,
        help="call every model through the C# shim, as a simulator does; "
        "with separate, in another process",
    )
    parser.add_argument("--solver", choices=SOLVERS, help="for recycles, in place of the file's")
    parser.add_argument("--report", type=Path, metavar="OUT.html", help="write a report page")
    parser.add_argument("--csv", type=Path, metavar="OUT.csv", help="write the stream table")


def execute(options: argparse.Namespace) -> int:
    require_different({"FILE": options.file, "--report": options.report, "--csv": options.csv})
    with messages_to_stderr():
        solution = solve_file(options.file, {}, options.solver, options.via)
        # Properties are fetched on first use, so a package may still print or fail here.
        try:
            text, files = _results(solution, options)
        except (Exception, SystemExit) as error:
            cause = f"The results cannot be shown. {describe(error)}"
            raise ModelError(f"{solution.failure}\n{cause}".strip()) from error
    print(text)
    if not solution.converged:
        print(f"capebridge: {solution.failure}", file=sys.stderr)
    for path, content in files.items():
        with writing(path):
            path.write_bytes(content)
    return 0 if solution.converged else 1


def _results(solution: Solution, options: argparse.Namespace) -> tuple[str, dict[Path, bytes]]:
    """What to print, and the contents of each file to write."""
    width = shutil.get_terminal_size((100, 24)).columns
    text = json.dumps(as_json(solution)) if options.json else as_text(solution, width)
    files = {}
    if options.report:
        files[options.report] = as_html(solution).encode()
    if options.csv:
        files[options.csv] = as_csv(solution).encode(CSV_ENCODING)
    return text, files
