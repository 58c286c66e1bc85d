"""The streams that a model finds on its material ports."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from capebridge.properties import Stream, Thermo
from capebridge.properties.compounds import Flows, equimolar, split_flows
from capebridge.properties.conversion import state_in
from capebridge.properties.state import Phases, Specification, Vector, vapor_fraction_of
from capebridge.properties.stream import Content
from capebridge.standard.errors import FeedWriteError, InputError, ModelError, ThermoError
from capebridge.unit.log import LOG
from capebridge.unit.packages import package_of_flows
from capebridge.unit.progress import Progress

Deliver = Callable[[float, Vector, Specification], Phases]
"""Writes a total flow and composition to a host's own material, and flashes it there."""

_SAME_VAPOR_FRACTION = 1e-7
_CONVERTED = (
    "%s has another property package than the stream that it is made from. Converting it changed "
    "its enthalpy flow by %.6g W."
)
_SPECIFIED = ("T", "P", "h", "s", "vapor_fraction")


@dataclass(slots=True)
class _Link:
    """The part of a port's stream that changes."""

    name: str
    progress: Progress
    transfer: Any
    """Reads a feed's Stream or Content; or is an outlet's Deliver, or None."""
    feeds: Sequence["InletStream"]
    package: Thermo
    is_fixed: bool
    """Whether an outlet must have that package, and cannot take on a feed's."""
    content: Content | None = None
    converted: Content | None = None
    """What the host was given, while the model still reads an outlet as it made it."""


class PortStream(Stream):
    """A stream whose content arrives after its compounds are known."""

    __slots__ = ("_link",)
    _link: _Link

    def __init__(
        self,
        name: str,
        progress: Progress,
        thermo: Thermo,
        transfer: Any,
        feeds: Sequence["InletStream"] = (),
        is_fixed: bool = True,
    ) -> None:
        _set_link(self, _Link(name, progress, transfer, feeds, thermo, is_fixed))
        _set_thermo(self, thermo)

    @property
    def _content(self) -> Content:  # type: ignore[override]
        return self._link.content or self._missing_content()

    def _missing_content(self) -> Content:
        raise NotImplementedError

    def _subject(self) -> str:
        return f"The stream on port {self._link.name}"

    def __repr__(self) -> str:
        try:
            return super().__repr__()
        except ModelError:
            return f"<port {self._link.name}, without a stream yet>"


# A stream refuses assignment, and its slots' own setters are the quickest way past that.
_set_link, _set_thermo = vars(PortStream)["_link"].__set__, vars(Stream)["_thermo"].__set__


class InletStream(PortStream):
    __slots__ = ()

    def _missing_content(self) -> Content:
        link = self._link
        link.progress.require_data(link.name)
        read = link.transfer()
        link.content = content = read if isinstance(read, Content) else read._content
        return content

    def set(self, *args: object, **kwargs: object) -> None:
        raise FeedWriteError(f"{self._link.name} is a feed, which cannot be set. Only outlets can.")


class OutletStream(PortStream):
    """A product. Once it is set, it reads like any other stream."""

    __slots__ = ()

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

        The outlet is flashed at once. A stream of another package is converted at its T and P.
        """
        link = self._link
        link.progress.require_calculating(link.name)
        values, source = (T, P, h, s, vapor_fraction), link.package
        try:
            if link.progress.has_several_packages:
                self.forget()
                source = self._source_of(flows, h is not None or s is not None)
            stream = flows if isinstance(flows, Stream) else None
            if stream is not None:
                source = stream._thermo
            if source is not link.package:
                content = self._from_another_package(source, flows, values)
            elif stream is not None and all(value is None for value in values):
                content = self._like(stream)
            else:
                try:
                    content = self._flashed(
                        flows, Specification.checked(T, P, h, s, vapor_fraction)
                    )
                except ThermoError:
                    if not self._finds_own_package():
                        raise
                    content = self._from_another_package(source, flows, values)
        except (InputError, ThermoError) as error:
            # A failed flash has overwritten the host's material, so an earlier set is void.
            self.forget()
            raise type(error)(f"Outlet {link.name}: {error}") from error.__cause__
        link.content = content

    def forget(self) -> None:
        """Makes the outlet unset again."""
        self._link.content = self._link.converted = None
        _set_thermo(self, self._link.package)

    def hand_over(self) -> None:
        """After the calculation, the outlet reads as its host has it."""
        link = self._link
        if converted := link.converted:
            made = self.__copy__()
            self.forget()
            link.content = converted
            if link.transfer and made.flow:
                with suppress(ThermoError):
                    LOG.info(_CONVERTED, link.name, self.enthalpy_flow - made.enthalpy_flow)

    def require_set(self) -> None:
        if self._link.content is None:
            self._missing_content()

    def _missing_content(self) -> Content:
        raise ModelError(
            f"The outlet {self._link.name} is connected but not set. calculate() must call its "
            "set(...), with zero flows if nothing leaves there."
        )

    def _source_of(self, flows: Stream | Flows, has_datum: bool) -> Thermo:
        link = self._link
        if isinstance(flows, Stream):
            return flows.thermo
        feeds, own = {f._link.name: f for f in link.feeds}, link.package if link.is_fixed else None
        return package_of_flows(flows, link.name, own, feeds, has_datum) or link.package

    def _from_another_package(
        self, source: Thermo, flows: Stream | Flows, values: tuple[float | None, ...]
    ) -> Content:
        """What is made from a feed stays in the feed's package for as long as the model runs.

        Otherwise a duty, as the difference of two enthalpies, would take in the packages' gap.
        """
        link = self._link
        feed = next((each for each in link.feeds if each._thermo is source), None)
        given = {k: v for k, v in zip(_SPECIFIED, values, strict=True) if v is not None}
        if isinstance(flows, Stream):
            made = flows.flash(**given) if given else flows
        else:
            assert feed
            made = feed.flash(flows, **given)
        if link.is_fixed or feed is None:
            z, specification = state_in(made, link.package)
            flash = partial(link.transfer, made.flow) if link.transfer else None
            converted = Content.flashed(made.flow, z, link.package.solve(z, specification, flash))
            if feed is None:
                return converted
            link.converted = converted
        _set_thermo(self, source)
        return made._content

    def _flashed(self, flows: Stream | Flows, specification: Specification) -> Content:
        flow, z = self._split(flows)
        deliver = self._link.transfer
        flash = (lambda z, given: deliver(flow, z, given)) if deliver else None
        return Content.flashed(flow, z, self._thermo.solve(z, specification, flash))

    def _split(self, flows: Stream | Flows) -> tuple[float, Vector]:
        if isinstance(flows, Stream):
            return flows.flow, flows.z
        feeds, scale = self._link.feeds, 0.0
        if self._link.progress.has_several_packages:
            feeds = [feed for feed in feeds if feed._thermo is self._thermo]
        for feed in feeds:
            content = feed._content
            # A feed's own flows need no check.
            if flows is content.flows and flows is not None and content.flow:
                return content.flow, content.z
            scale += content.flow
        flow, z = split_flows(flows, self.compounds, scale)
        return flow, z if flow else feeds[0].z if feeds else equimolar(self.compounds)

    def _like(self, stream: Stream) -> Content:
        if self._link.transfer is None:
            return stream._content
        # T and P do not fix a boiling pure compound, and fix a narrow boiler badly.
        wanted = stream.vapor_fraction
        with suppress(ThermoError):
            content = self._flashed(stream, Specification(T=stream.T, P=stream.P))
            if abs(vapor_fraction_of(content.phases) - wanted) <= _SAME_VAPOR_FRACTION:
                return content
        if self._finds_own_package():
            return self._from_another_package(stream.thermo, stream, (None,) * len(_SPECIFIED))
        return self._flashed(stream, Specification(P=stream.P, h=stream.h))

    def _finds_own_package(self) -> bool:
        """After a flash that disagreed with the feed's package."""
        link, ask = self._link, self._link.progress.own_package
        if not (ask and (own := ask(link.name))):
            return False
        link.package, link.progress.has_several_packages = own, True
        return True
