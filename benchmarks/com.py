"""The keys that are timed over COM, inside the native host."""

import statistics
import time
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial

import numpy as np

from benchmarks.host import HEATERS, PACKAGE_FILE, Bench, TimingHost, shared_bench
from benchmarks.ours.bench_package import NAMES
from benchmarks.timing import Race, Ratio, Sample, race

ROUNDS, BATCH_SECONDS = 150, 0.01
WARM_UP_SECONDS = 1.5  # .NET compiles hot methods a second time, after a delay.
STARTS = 9


class Repeated:
    """A contender that has a host repeat one call. Warmed up, it takes BATCH_SECONDS a turn."""

    def __init__(self, host: TimingHost, *command: str) -> None:
        self._send = partial(host.send, *command)
        self._count = 2
        self.material_calls = 0.0

    def __call__(self) -> Sample:
        batch = self._send(self._count)
        self.material_calls = batch["calls"]
        return Sample(batch["seconds"], batch["result"])

    def warm_up(self) -> None:
        times = [self().seconds]
        end = time.monotonic() + WARM_UP_SECONDS
        while time.monotonic() < end:
            times.append(self().seconds)
            self._count = max(2, round(BATCH_SECONDS / statistics.median(times[-9:])))


def heater(
    bench: Bench, hosts: ExitStack, contender: str, compounds: int, engine: str = ""
) -> Repeated:
    host = hosts.enter_context(bench.heater_host(contender, compounds, engine))
    name = HEATERS.get(contender, contender)
    return Repeated(host, "calculate-awake" if engine else "calculate", name)


def package_callers(bench: Bench, hosts: ExitStack, calls: str) -> dict[str, Repeated]:
    """`calls` is "LnPhi", "Properties" or "Flashes"."""
    bench.register(PACKAGE_FILE)
    host = hosts.enter_context(TimingHost(bench.rig, NAMES))
    return {
        "direct": Repeated(host, "self-timed", f"CapeBridge.BenchDirect{calls}"),
        "over COM": Repeated(host, calls.lower(), "CapeBridge.BenchPengRobinson"),
    }


def unit_vs_pythonnet() -> Ratio:
    return _heaters().ratio("pythonnet", "capebridge")


def unit_vs_csharp() -> Ratio:
    return _heaters().ratio("capebridge", "C#")


def separate_vs_embedded() -> Ratio:
    with ExitStack() as hosts:
        engines = "embedded", "separate"
        heaters = {each: heater(shared_bench(), hosts, "capebridge", 20, each) for each in engines}
        return _race(heaters).ratio("separate", "embedded")


def lnphi_vs_direct() -> Ratio:
    return _package_ratio("LnPhi")


def property_vs_direct() -> Ratio:
    return _package_ratio("Properties")


def flash_vs_direct() -> Ratio:
    return _package_ratio("Flashes", rtol=1e-7)


def compounds_10x() -> Ratio:
    def same_for_any_count(contender: Repeated) -> Sample:
        """The duty, flow, T, P and vapour fraction."""
        seconds, result = contender()
        return Sample(seconds, np.asarray(result)[:5])

    with ExitStack() as hosts:
        heaters = {
            f"{name}, {count} compounds": heater(shared_bench(), hosts, name, count)
            for name in ("C++", "C++checked", "capebridge")
            for count in (20, 200)
        }
        for each in heaters.values():
            each.warm_up()
        # Both lists sample one continuous mixture. The host checks each duty exactly.
        contenders = {name: partial(same_for_any_count, each) for name, each in heaters.items()}
        times = race(contenders, ROUNDS, rtol=1e-3)
    return times.ratio("capebridge, 200 compounds", "capebridge, 20 compounds")


def startup_vs_numpy() -> Ratio:
    first_solves: dict[str, list[float]] = {"pythonnet": [], "capebridge": []}

    def start(contender: str) -> Sample:
        shared_bench().register_baselines()
        with shared_bench().heater_host(contender, 20) as host:
            host.send("start", HEATERS["C#"])  # Starts .NET, which is neither side's work.
            seconds = host.send("start", HEATERS[contender])
            solved = host.send("calculate", HEATERS[contender], 1)
        first_solves[contender].append(solved["seconds"])
        return Sample(seconds, solved["result"])

    times = race({name: partial(start, name) for name in first_solves}, STARTS)
    notes = {
        name: f"then {statistics.median(seconds) * 1e3:.0f} ms for the first Calculate"
        for name, seconds in first_solves.items()
    }
    return replace(times, notes=notes).ratio("capebridge", "pythonnet")


@cache
def _heaters() -> Race:
    with ExitStack() as hosts:
        return _race({name: heater(shared_bench(), hosts, name, 20) for name in HEATERS})


def _package_ratio(calls: str, rtol: float = 1e-9) -> Ratio:
    with ExitStack() as hosts:
        callers = package_callers(shared_bench(), hosts, calls)
        return _race(callers, rtol).ratio("over COM", "direct")


def _race(contenders: Mapping[str, Repeated], rtol: float = 1e-9) -> Race:
    for each in contenders.values():
        each.warm_up()
    times = race(contenders, ROUNDS, rtol)
    notes = {name: f"{each.material_calls:g} material calls" for name, each in contenders.items()}
    return replace(times, notes=notes)
