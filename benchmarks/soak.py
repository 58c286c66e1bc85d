"""Runs one host process for long, and looks for memory and references that are not given back."""

from typing import NamedTuple

from benchmarks.host import HEATER_FILE, HEATERS, Bench, TimingHost
from benchmarks.ours.bench_heater import LEAK
from benchmarks.timing import BenchmarkError

LIMIT_MB = 10
HEATER, LEAKY_HEATER = HEATERS["capebridge"], "CapeBridge.BenchLeakyHeater"
_LEAKY_CALLS = 200
_STEPS = 10  # Each is one command, which has a time limit.


class Load(NamedTuple):
    calculations: int
    cycles: int


# Released units wait for the garbage collectors, whose heaps grow over the first thousand.
WARM_UP, FULL = Load(5_000, 1_000), Load(100_000, 2_000)


class Soak(NamedTuple):
    """Growth is in MB."""

    growth_in_calculations: float
    growth_in_cycles: float
    host_objects_left: int
    growth_of_known_leak: float

    @property
    def growth(self) -> float:
        """Memory that one part gives back does not hide growth in the other."""
        return max(self.growth_in_calculations, 0) + max(self.growth_in_cycles, 0)

    @property
    def passed(self) -> bool:
        return self.growth < LIMIT_MB and not self.host_objects_left


def soak(bench: Bench, load: Load = FULL, warm_up: Load = WARM_UP) -> Soak:
    bench.register(HEATER_FILE)
    with TimingHost(bench.rig, 20) as host:
        host.send("cycle", HEATER, warm_up.cycles)
        host.send("calculate", HEATER, warm_up.calculations)
        in_calculations = _growth(host, "calculate", HEATER, load.calculations)
        in_cycles = _growth(host, "cycle", HEATER, load.cycles)
        left = host.send("close")
        host.send("calculate", LEAKY_HEATER, 1)
        seen = _growth(host, "calculate", LEAKY_HEATER, _LEAKY_CALLS)
    if seen < LIMIT_MB:
        raise BenchmarkError(f"The measure of memory saw {seen:.1f} MB of {_leaked():g} MB leaked.")
    return Soak(in_calculations, in_cycles, left, seen)


def describe(result: Soak) -> str:
    return (
        f"soak  {result.growth:.1f} MB of growth (limit {LIMIT_MB}), {result.host_objects_left} of "
        f"the host's objects still held: {'passed' if result.passed else 'FAILED'}\n"
        f"    {result.growth_in_calculations:5.1f} MB in {FULL.calculations:,} Calculate calls\n"
        f"    {result.growth_in_cycles:5.1f} MB in {FULL.cycles:,} create-solve-release cycles\n"
        f"    {result.growth_of_known_leak:5.1f} MB then, in a model that leaks {_leaked():g} MB"
    )


def _leaked() -> float:
    return _LEAKY_CALLS * LEAK / 1e6


def _growth(host: TimingHost, command: str, model: str, count: int) -> float:
    before = host.send("memory")
    for _ in range(_STEPS):
        host.send(command, model, count // _STEPS)
    return float(host.send("memory") - before) / 1e6
