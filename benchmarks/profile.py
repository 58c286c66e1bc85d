"""Where the time of a Calculate and of a CalcAndGetLnPhi goes."""

import statistics
from collections.abc import Callable

from benchmarks.com import Repeated
from benchmarks.host import HEATER_FILE, HEATERS, Bench, TimingHost
from benchmarks.ours.bench_package import NAMES
from benchmarks.programs import HERE

_ROUNDS, _CALLS = 30, 1000  # Reading the clocks takes time too, which many calls must share.
_READ_CLOCKS = ("self-timed", "CapeBridge.BenchClocks", 0)
_CLOCKS = ("python", "files", "batches", "model")

Clocks = dict[str, float]


def profile(bench: Bench) -> dict[str, dict[str, float]]:
    """The median microseconds of each part of each call."""
    bench.register(HEATER_FILE)
    bench.register(HERE / "ours/bench_timed.py")
    heater = "calculate", HEATERS["capebridge"]
    return {
        "Calculate": _parts(bench, 20, heater, _of_unit),
        "Calculate with 200 compounds": _parts(bench, 200, heater, _of_unit),
        "CalcAndGetLnPhi": _parts(
            bench, NAMES, ("lnphi", "CapeBridge.BenchTimedPackage"), _of_package
        ),
    }


def _of_unit(clocks: Clocks) -> Clocks:
    return {
        "COM, and into Python": clocks["all"] - clocks["python"],
        "checking the model's file": clocks["files"],
        "batches of material calls, with the host's work": clocks["batches"],
        "Python: the model, streams and checks": clocks["python"]
        - clocks["batches"]
        - clocks["files"],
    }


def _of_package(clocks: Clocks) -> Clocks:
    return {
        "COM's arrays, and into Python": clocks["all"] - clocks["python"],
        "Python: checks and conversions": clocks["python"] - clocks["model"],
        "the model's ln_phi": clocks["model"],
    }


def _parts(
    bench: Bench,
    compounds: int | tuple[str, ...],
    command: tuple[str, str],
    split: Callable[[Clocks], Clocks],
) -> Clocks:
    rounds = []
    with TimingHost(bench.rig, compounds) as host:
        host.send(*_READ_CLOCKS)
        Repeated(host, *command).warm_up()
        for _ in range(_ROUNDS):
            host.send(*_READ_CLOCKS)
            seconds = host.send(*command, _CALLS)["seconds"]
            totals = zip(_CLOCKS, host.send(*_READ_CLOCKS)["result"], strict=True)
            rounds.append(
                split({name: total / _CALLS for name, total in totals} | {"all": seconds})
            )
    return {part: 1e6 * statistics.median(each[part] for each in rounds) for part in rounds[0]}
