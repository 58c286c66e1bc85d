"""The batches that a Material runs. Each is made once. `count` is the number of compounds."""

from functools import cache

from capebridge.bridge.host.batch import Batch
from capebridge.bridge.host.material_calls import SPECIFIED, Calls, Calls11, Names, Place
from capebridge.bridge.host.phase_list import PhaseList, present_among
from capebridge.bridge.host.step import NAMES, Arithmetic, Step
from capebridge.standard.properties import phase_property

of_steps = cache(Batch)


@cache
def lists11() -> Batch:
    return Batch(Calls11.compounds, Calls11.phase_list)


@cache
def getter(calls: Calls, name: str, place: Place, count: int | None) -> Batch:
    if count is None:
        return Batch(calls.get(name, place))
    return Batch(calls.get(name, place, _room(name, count)))


@cache
def setter(calls: Calls, name: str, place: Place, count: int) -> Batch:
    return Batch(calls.put(name, place, count))


@cache
def setters(
    calls: Calls, steps: tuple[Step, ...], values: tuple[tuple[str, Place, int], ...]
) -> Batch:
    """After the steps, stores each of the values: a name, a place and a count."""
    return Batch(*steps, *(calls.put(*each) for each in values))


@cache
def phase(calls: Calls, count: int, label: str) -> Batch:
    conditions = (calls.get(name, label) for name in ("temperature", "pressure"))
    return Batch(calls.get("fraction", label, count), *conditions)


@cache
def state(calls: Calls, count: int) -> Batch:
    optional = calls.get("totalFlow", None), calls.get("fraction", None, count)
    return Batch(
        calls.get("temperature", None),
        calls.get("pressure", None),
        *(step._replace(may_fail=True) for step in optional),
        then=Arithmetic.flows(count),
    )


@cache
def amounts(calls: Calls, count: int, present: Names, before: tuple[Step, ...] = ()) -> Batch:
    """Each phase's amount and composition. Takes last the composition that they must add up to."""
    steps, labels = list(before), present_among(present)
    for label in labels:
        steps.append(calls.get("phaseFraction", label))
        steps.append(calls.get("fraction", label, count)._replace(may_fail=True))
    return Batch(*steps, then=Arithmetic.balance(count, len(labels)))


def phases(calls: Calls, count: int, expected: Names, before: tuple[Step, ...] = ()) -> Batch:
    """The list of present phases, and if it is the expected one their amounts."""
    return amounts(calls, count, expected, (*before, calls.present(expected or NAMES)))


@cache
def flash(
    calls: Calls, count: int, expected: Names, possible: PhaseList, absent: tuple[bool, ...]
) -> Batch:
    """`absent` tells which of T, P, h and s are not specified."""
    given = tuple(name for name, lacks in zip(SPECIFIED, absent, strict=True) if not lacks)
    steps: list[Step] = [calls.put("fraction", None, count), calls.put("totalFlow", None)]
    # Allowing the phases comes first, since only a present phase accepts a phase fraction.
    steps += calls.allow(possible.labels)
    steps += (calls.put(SPECIFIED[name], None) for name in given)
    vapor = ""
    if len(given) == 1:
        given, vapor = (*given, "vapor_fraction"), possible.vapor()
        steps.append(calls.put("phaseFraction", vapor))
    steps.append(calls.flash(given, vapor))
    steps += (calls.get(SPECIFIED[name], None) for name in "TP" if name not in given)
    return phases(calls, count, expected, tuple(steps))


@cache
def one_property(
    calls: Calls, count: int, name: str, place: str | tuple[str, str], is_stored: bool
) -> Batch:
    labels = (place,) if isinstance(place, str) else place
    steps = [] if is_stored else _store(calls, count, labels)
    return Batch(*steps, calls.calculate(name, place), calls.get(name, place, _room(name, count)))


@cache
def property_of_each(calls: Calls, count: int, name: str, labels: Names) -> Batch:
    steps = _store(calls, count, labels)
    for label in labels:
        steps += calls.calculate(name, label), calls.get(name, label)
    return Batch(*steps)


@cache
def properties_of_one(calls: Calls, count: int, names: Names, label: str) -> Batch:
    steps = _store(calls, count, (label,))
    for name in names:
        steps += calls.calculate(name, label), calls.get(name, label, _room(name, count))
    return Batch(*steps)


def _store(calls: Calls, count: int, labels: Names) -> list[Step]:
    """Takes each phase's T, P and composition."""
    steps = calls.allow(labels)
    for label in labels:
        steps += (calls.put(n, calls.conditions_of(label)) for n in ("temperature", "pressure"))
        steps.append(calls.put("fraction", label, count))
    return steps


def _room(name: str, count: int) -> int:
    """A two-phase property's derivative by composition has a block for each phase."""
    wanted = phase_property(name)
    room: int = count**wanted.rank * (1 + wanted.is_two_phase)
    return room
