"""Times a chain of 1,000 units against one of 100: `python -m benchmarks [--json]`."""

import argparse
import json
import math
import statistics
import tempfile
import time
from pathlib import Path

from capebridge.flowsheet import read_flowsheet, solve

ROUNDS = 7
FEED_PRESSURE, DROP = 2e6, 1e3


def write_chain(folder: Path, length: int) -> Path:
    """The units stand last to first, so that the order has to be found."""
    head = (
        '[thermo]\npackage = "ideal"\ncompounds = ["nitrogen", "argon"]\n'
        f"[streams.s0]\nT = 300\nP = {FEED_PRESSURE}\nflows = {{ nitrogen = 1, argon = 1 }}\n"
    )
    units = (
        f'[units.u{i}]\nmodel = "Heater"\nports = {{ feed = "s{i}", product = "s{i + 1}" }}\n'
        f"parameters = {{ temperature = {300 + i % 2}, pressure_drop = {DROP} }}\n"
        for i in reversed(range(length))
    )
    path = folder / f"chain{length}.toml"
    path.write_text(head + "".join(units), "utf-8")
    return path


def seconds_for(path: Path, length: int) -> float:
    start = time.process_time()
    solution = solve(read_flowsheet(path))
    seconds = time.process_time() - start
    pressure = getattr(solution.streams.get(f"s{length}"), "P", math.nan)
    if not math.isclose(pressure, FEED_PRESSURE - length * DROP):
        raise SystemExit(f"The chain of {length} ended at {pressure} Pa. {solution.failure}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print the median ratio alone")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        short, long = (write_chain(Path(folder), length) for length in (100, 1000))
        seconds_for(short, 100)  # Pays for the imports and the databank.
        ratios = [seconds_for(long, 1000) / seconds_for(short, 100) for _ in range(ROUNDS)]
    median = statistics.median(ratios)
    spread = f"units_10x  {median:.1f}  (from {min(ratios):.1f} to {max(ratios):.1f})"
    print(json.dumps({"units_10x": median}) if options.json else spread)


if __name__ == "__main__":
    main()
