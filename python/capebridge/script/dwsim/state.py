"""The values that fix a stream's amounts and state, and the flashes that both sets of rules use."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from capebridge.properties import Stream
from capebridge.properties.state import GAS_CONSTANT
from capebridge.properties.stream import Content
from capebridge.standard.errors import ThermoError

STATE = {
    "temperature": "T",
    "pressure": "P",
    "enthalpy": "h",
    "entropy": "s",
    "phaseFraction": "vapor_fraction",
}
"""The keyword of a flash for each property that can fix a stream's state."""
AMOUNTS = ("flow", "totalFlow", "fraction")
TP, PH = ("temperature", "pressure"), ("pressure", "enthalpy")
SAME = 1e-3
"""How far two values may differ, or a sum of fractions from 1, and still count as equal."""


def keywords(names: Sequence[str], value_of: Callable[[str], float]) -> dict[str, float]:
    """For a flash at the named values. enthalpyF and the like are the same to a flash."""
    plain = (name.removesuffix("F") for name in names)
    return {STATE[name]: value_of(name) for name in plain}


def with_flow(stream: Stream, flow: float) -> Stream:
    """The same phases at another mole flow. Unlike `scaled`, this suits a stream with no flow."""
    return Stream(stream.thermo, Content.flashed(flow, stream.z, stream._content.phases))


def reconciled(
    stream: Stream, chosen: Sequence[str], others: Mapping[str, float]
) -> tuple[Stream, list[str]]:
    """Compares a flash at the two `chosen` values with the others that were set.

    A third value decides where T and P cannot, as for a boiling pure compound. Returns the stream,
    and the names of the values that contradict it.
    """
    contradicting = []
    for name, value in others.items():
        scale = {"enthalpy": GAS_CONSTANT * stream.T, "entropy": GAS_CONSTANT}.get(name, 1.0)
        if abs(getattr(stream, STATE[name]) - value) <= SAME * scale:
            continue
        if "temperature" in chosen and name not in TP:
            with suppress(ThermoError):
                other = stream.flash(P=stream.P, **{STATE[name]: value})
                if abs(other.T - stream.T) <= SAME:
                    stream = other
                    continue
        contradicting.append(name)
    return stream, contradicting


def contradiction(stream_name: str, chosen: Sequence[str], other: str, cure: str) -> str:
    flashed_at = " and ".join(chosen)
    return f"{stream_name} was flashed at its {flashed_at}, which its {other} contradicts. {cure}"
