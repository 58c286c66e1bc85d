"""How reading and solving a flowsheet grows with its size."""

import tempfile
from pathlib import Path

from benchmarks.timing import BenchmarkError, Contender, Ratio, race, timed
from capebridge.flowsheet import read_flowsheet, solve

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


def chain(folder: Path, length: int) -> Contender:
    path = write_chain(folder, length)

    def mean_pressure_drop() -> float:
        solution = solve(read_flowsheet(path))
        pressure: float | None = getattr(solution.streams.get(f"s{length}"), "P", None)
        if pressure is None:
            raise BenchmarkError(f"The chain of {length} was not solved. {solution.failure}")
        return (FEED_PRESSURE - pressure) / length

    return timed(mean_pressure_drop)


def units_10x() -> Ratio:
    with tempfile.TemporaryDirectory() as folder:
        chains = {f"{length} units": chain(Path(folder), length) for length in (100, 1000)}
        return race(chains, rounds=7).ratio("1000 units", "100 units")
