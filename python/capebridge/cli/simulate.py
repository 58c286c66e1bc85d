"""Follow a flowsheet through time, into a CSV file and a plot."""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from capebridge.cli.files import require_different, writing
from capebridge.cli.messages import messages_to_stderr
from capebridge.flowsheet.reading.changes import parse_change
from capebridge.flowsheet.reading.file import read_flowsheet
from capebridge.flowsheet.results.data import CSV_ENCODING, csv_line
from capebridge.flowsheet.simulating.recorder import Recorder
from capebridge.flowsheet.simulating.simulation import Row, Simulation
from capebridge.members.drawing import as_image, image_kind
from capebridge.standard.errors import CapeBridgeError, InputError
from capebridge.unit import log

_BAR = "{percentage:3.0f}%|{bar}| {n:.4g} of {total:.4g} s [{elapsed}<{remaining}]"
_MARK = b"<!-- capebridge simulate -->\n"
"""Ends our own plots, which are the only files that are replaced without being named."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a flowsheet in TOML")
    add("--until", required=True, metavar="TIME", help='such as "300 s" or "2 h"')
    add("--step", metavar="TIME", help="between rows; by default a hundredth of the whole")
    add(
        "--result",
        action="append",
        metavar="PATH",
        help="record this, and not every result; repeat for more",
    )
    add(
        "--change",
        action="append",
        default=[],
        metavar="PATH=VALUE@TIME",
        help='a step change, such as "streams.feed.T=80 degC@100 s"; repeat for more',
    )
    add("--from-steady", action="store_true", help="start from the steady state")
    add("--out", type=Path, default=Path("simulation.csv"), metavar="OUT.csv", help="replaced")
    plotting = parser.add_mutually_exclusive_group().add_argument
    plotting("--plot", type=Path, metavar="PLOT", help=".svg, .png or .pdf; by default OUT.svg")
    plotting("--no-plot", action="store_true", help="write only the CSV file")


def execute(options: argparse.Namespace) -> int:
    from tqdm import tqdm

    require_different({"FILE": options.file, "--out": options.out, "--plot": options.plot})
    if options.plot and options.plot.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise InputError(f"The name of the plot must end in .svg, .png or .pdf: {options.plot}")
    if options.plot and not options.plot.parent.is_dir():
        raise InputError(f"{options.plot} cannot be written: its folder does not exist.")
    with messages_to_stderr(), ExitStack() as stack:
        flowsheet = read_flowsheet(options.file)
        flowsheet.changes += [parse_change(text, flowsheet) for text in options.change]
        simulation = Simulation(
            flowsheet, options.until, options.step, options.result, options.from_steady
        )
        sheet = _Sheet(options.out, simulation.recorder)
        if not options.no_plot:
            stack.callback(_write_plot, options, simulation.recorder)
        stack.callback(sheet.close)
        bar = stack.enter_context(tqdm(total=simulation.until, bar_format=_BAR, miniters=0))

        def clear_the_bar(message: object) -> bool:
            bar.clear()
            return True

        log.LOGGER.addFilter(clear_the_bar)
        stack.callback(log.LOGGER.removeFilter, clear_the_bar)
        simulation.run(sheet.add, lambda time: bar.update(time - bar.n))
    return 0


class _Sheet:
    """Each row goes to the disk at once, so that it outlasts any kind of stop."""

    def __init__(self, path: Path, recorder: Recorder) -> None:
        self._path, self._recorder = path, recorder
        self._file: TextIO | None = None
        self._count = 0

    def add(self, row: Row) -> None:
        with writing(self._path):
            if self._file is None:  # Not earlier: a failed start leaves an older file as it is.
                self._file = self._path.open("w", encoding=CSV_ENCODING, newline="")
                self._file.write(csv_line(["time", *self._recorder.units]))
            self._file.write(csv_line(row))
            self._count += 1
            self._file.flush()
        self._recorder.keep_for_plots(row)

    def close(self) -> None:
        if self._file is None:
            return
        with writing(self._path):
            self._file.close()
        print(f"{self._count} rows are in {self._path}.", file=sys.stderr)


def _write_plot(options: argparse.Namespace, recorder: Recorder) -> None:
    """A plot that was not asked for by name is left out, rather than be a reason to fail."""
    if not (recorder.has_rows and (options.plot or options.out.is_file())):
        return
    path = options.plot or options.out.with_suffix(".svg")
    try:
        if not (plots := recorder.plots()):
            raise InputError("A plot needs a --result that is a number.")
        image = as_image(plots, image_kind(path))
        with writing(path):
            if not options.plot and path.exists() and not path.read_bytes().endswith(_MARK):
                raise InputError(f"{path} holds something else. Name a file with --plot.")
            path.write_bytes(image + _MARK if image_kind(path) == "svg" else image)
    except CapeBridgeError as error:
        if options.plot:
            raise
        print(f"There is no plot. {error}", file=sys.stderr)
        return
    shown, count = sum(len(each.curves) for each in plots), len(recorder.units)
    share = f", with {shown} of the {count} columns. Choose them with --result" * (shown < count)
    print(f"The plot is in {path}{share}.", file=sys.stderr)
