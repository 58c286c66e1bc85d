"""Solve a flowsheet over a grid of inputs, into a CSV file."""

import argparse
import os
import sys
from pathlib import Path

from capebridge.cli.files import require_different, writing
from capebridge.flowsheet.paths import find_quantity
from capebridge.flowsheet.sweeping.grid import Grid
from capebridge.flowsheet.sweeping.sheet import Sheet
from capebridge.flowsheet.sweeping.study import Study, spread
from capebridge.members.drawing import as_image, image_kind
from capebridge.members.parameters import Integer, Real
from capebridge.standard.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a flowsheet in TOML")
    add(
        "--vary",
        action="append",
        required=True,
        metavar="PATH=VALUES",
        help="units.chiller.temperature=150:250:21, or =150,200; repeat for a grid",
    )
    add(
        "--out",
        type=Path,
        default=Path("results.csv"),
        metavar="OUT.csv",
        help="resumed if it is there",
    )
    add(
        "--result",
        action="append",
        metavar="PATH",
        help="record this, and not every result; repeat for more",
    )
    add(
        "--plot", type=Path, metavar="OUT.svg", help="plot the first result against the last --vary"
    )
    add("--workers", type=int, default=os.cpu_count() or 1, help="local processes")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add(
        "--send",
        action="append",
        type=Path,
        default=[],
        metavar="FILE",
        help="a data file that the models read",
    )
    add("--overwrite", action="store_true", help="start again")


def execute(options: argparse.Namespace) -> int:
    from tqdm import tqdm

    require_different({"FILE": options.file, "--out": options.out, "--plot": options.plot})
    study = Study(options.file, options.send)
    grid = Grid.parse(study.flowsheet, options.vary, options.result)
    if options.workers < 1:
        raise InputError("--workers must be at least 1.")
    axes = [find_quantity(path, study.flowsheet) for path in ([*grid.axes][-1], *grid.results[:1])]
    numbers = [each for each in axes if isinstance(each.parameter, Real | Integer | None)]
    if options.plot and len(numbers) < 2:
        raise InputError("--plot needs numbers in the last --vary and the first --result.")
    job = study.job(grid, options.scheduler)

    with writing(options.out):
        sheet = Sheet(options.out, grid, job.fingerprint, options.overwrite)
        pending = (case for case in grid.cases() if case[0] not in sheet.lines)
        outcomes = spread(job, pending, options.workers, options.scheduler)
        for case, outcome in tqdm(outcomes, total=len(grid), initial=len(sheet.lines), unit="case"):
            sheet.add(*case, outcome)
        sheet.rewrite()
    if options.plot:
        plot = sheet.plot(grid.results[0], *(each.unit for each in axes))
        with writing(options.plot):
            options.plot.write_bytes(as_image(plot, image_kind(options.plot)))
    print(f"{len(grid)} cases are in {options.out}; {sheet.failures} failed.", file=sys.stderr)
    if warned := sheet.warned:
        print(f"Warning: {warned} solved with warnings, in the column messages.", file=sys.stderr)
    return 1 if sheet.failures else 0
