"""The streams that a model finds on its material ports."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from capebridge.properties import Stream, Thermo
from capebridge.properties.compounds import Flows, equimolar, split_flows
from capebridge.properties.state import Phases, Specification, Vector, vapor_fraction_of
from capebridge.properties.stream import Content, require_same_thermo
from capebridge.standard.errors import InputError, ModelError, ThermoError

if TYPE_CHECKING:
    from capebridge.unit.run import Run

Deliver = Callable[[float, Vector, Specification], Phases]
"""Writes a total flow and composition to a host's own material, and flashes it there."""

_SAME_VAPOR_FRACTION = 1e-7


class PortStream(Stream):
    """A stream whose content arrives after its compounds are known."""

    __slots__ = ("_name", "_run")
    _name: str
    _run: "Run"

    def __init__(self, name: str, run: "Run", thermo: Thermo) -> None:
        object.__setattr__(self, "_name", name)
        object.__setattr__(self, "_run", run)
        object.__setattr__(self, "_thermo", thermo)

    def _missing_content(self) -> Content:
        raise NotImplementedError

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name == "_content":
                return self._missing_content()
            return object.__getattribute__(self, name)

    def _subject(self) -> str:
        return f"The stream on port {self._name}"

    def __repr__(self) -> str:
        try:
            return super().__repr__()
        except ModelError:
            return f"<port {self._name}, without a stream yet>"


class InletStream(PortStream):
    __slots__ = ("_read",)
    _read: Callable[[], Stream]

    def __init__(self, name: str, run: "Run", thermo: Thermo, read: Callable[[], Stream]) -> None:
        super().__init__(name, run, thermo)
        object.__setattr__(self, "_read", read)

    def _missing_content(self) -> Content:
        self._run.require_data(self._name)
        content = self._read()._content
        object.__setattr__(self, "_content", content)
        return content

    def set(self, *args: object, **kwargs: object) -> None:
        raise ModelError(f"{self._name} is a feed, which cannot be set. Only outlets can.")


class OutletStream(PortStream):
    """A product. Once it is set, it reads like any other stream."""

    __slots__ = ("_deliver",)
    _deliver: Deliver | None

    def __init__(self, name: str, run: "Run", thermo: Thermo, deliver: Deliver | None) -> None:
        super().__init__(name, run, thermo)
        object.__setattr__(self, "_deliver", deliver)

    def set(
        self,
        flows: Stream | Flows,
        *,
        T: float | None = None,
        P: float | None = None,
        h: float | None = None,
        s: float | None = None,
        vapor_fraction: float | None = None,
    ) -> None:
        """Sets a stream, or flows (mol/s) with two of K, Pa, J/mol, J/(mol K) and mol/mol.

        The outlet is flashed at once.
        """
        self._run.require_calculating(self._name)
        values = T, P, h, s, vapor_fraction
        try:
            if isinstance(flows, Stream) and all(value is None for value in values):
                content = self._like(flows)
            else:
                content = self._flashed(flows, Specification.checked(*values))
        except (InputError, ThermoError) as error:
            # A failed flash has overwritten the host's material, so an earlier set is void.
            self.forget()
            raise type(error)(f"Outlet {self._name}: {error}") from error.__cause__
        object.__setattr__(self, "_content", content)

    def forget(self) -> None:
        """Makes the outlet unset again."""
        with suppress(AttributeError):
            object.__delattr__(self, "_content")

    def require_set(self) -> None:
        _ = self._content

    def _missing_content(self) -> Content:
        raise ModelError(
            f"The outlet {self._name} is connected but not set. calculate() must call its "
            "set(...), with zero flows if nothing leaves there."
        )

    def _flashed(self, flows: Stream | Flows, specification: Specification) -> Content:
        if isinstance(flows, Stream):
            require_same_thermo((self, flows))
            flow, z = flows.flow, flows.z
        else:
            feeds = self._run.feeds
            flow, z = split_flows(flows, self.compounds, sum(feed.flow for feed in feeds))
            if not flow:
                z = feeds[0].z if feeds else equimolar(self.compounds)
        flash = partial(self._deliver, flow) if self._deliver else None
        return Content.flashed(flow, z, self._thermo.solve(z, specification, flash))

    def _like(self, stream: Stream) -> Content:
        require_same_thermo((self, stream))
        if self._deliver is None:
            return stream._content
        # T and P do not fix a boiling pure compound, and fix a narrow boiler badly.
        wanted = stream.vapor_fraction
        with suppress(ThermoError):
            content = self._flashed(stream, Specification(T=stream.T, P=stream.P))
            if abs(vapor_fraction_of(content.phases) - wanted) <= _SAME_VAPOR_FRACTION:
                return content
        return self._flashed(stream, Specification(P=stream.P, h=stream.h))
