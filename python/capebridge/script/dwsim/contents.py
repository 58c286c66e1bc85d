"""What a script's stream holds: a flashed stream, or the values that were set on it since."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from capebridge.properties import Stream
from capebridge.properties.state import Vector
from capebridge.script.dwsim.context import Context
from capebridge.script.dwsim.draft import Draft
from capebridge.script.dwsim.fields import Fields
from capebridge.script.dwsim.reading import OVERALL, is_absent, part_of, read
from capebridge.script.dwsim.reference_state import own_zero
from capebridge.script.dwsim.state import AMOUNTS, STATE, TP
from capebridge.standard.errors import InputError, ModelError, NotAvailableError, ThermoError
from capebridge.standard.properties import Property
from capebridge.unit.material_links import InletStream, OutletStream


class Contents:
    """Keeps what a script sets, and flashes it when it is read.

    There are two sets of rules for values that disagree. DWSIM's are in `Fields`, which always
    holds what was set. Ours are in `Draft`, which counts in its place for as long as a script that
    is not DWSIM's has changed the stream by SetProp alone.
    """

    def __init__(self, name: str, link: Stream, context: Context) -> None:
        self.name, self.thermo, self.context, self._link = name, link.thermo, context, link
        self.is_feed, self.is_outlet = isinstance(link, InletStream), isinstance(link, OutletStream)
        self.zero = context.zero_of(name, link.thermo)
        self._awaits_package = isinstance(link, OutletStream) and _has_no_package(link)
        self.spec: Sequence[str] = ()
        """The two properties that SpecType names, once it is set."""
        self.overrides_pure_flash = False
        self._defined_flow = "mass"
        self._stream = None if self.is_outlet else link
        """None until what was set has been flashed."""
        self._fields: Fields | None = None
        self._draft: Draft | None = None

    @property
    def is_flashed(self) -> bool:
        return self._stream is not None and self._fields is None

    @property
    def defined_flow(self) -> str:
        return self._defined_flow

    @defined_flow.setter
    def defined_flow(self, basis: str) -> None:
        self._defined_flow = basis
        if self._fields:
            self.changing()

    def choose(self, spec: Sequence[str]) -> None:
        self.spec = spec
        if self._fields:
            self.changing()

    def get(self, wanted: Property, phase: str, basis: str) -> Vector:
        if (values := self._as_set(wanted, phase, basis)) is not None:
            return values
        whole = self._last_flashed()
        values = read(whole, wanted, phase, basis)
        if wanted.name in ("enthalpy", "entropy"):
            part = part_of(whole, phase)
            zero = self.zero(wanted.name, part.z)
            return values - zero / (part.molar_mass if basis == "mass" else 1.0)
        return values

    def lacks(self, phase: str) -> bool:
        return phase != OVERALL and is_absent(self._last_flashed(), phase)

    def phase_count(self, phase: str) -> int:
        return sum(each.fraction > 0 for each in part_of(self._last_flashed(), phase).phases)

    def set(
        self,
        wanted: Property,
        basis: str,
        values: Sequence[Any],
        positions: Sequence[int] = (),
        by_our_rules: bool = False,
    ) -> None:
        if wanted.name not in STATE and wanted.name not in AMOUNTS:
            settable = ", ".join([*STATE, *AMOUNTS])
            raise InputError(f"{wanted.name} follows from the flash. Set only {settable}.")
        if self._awaits_package:
            raise ModelError(
                f"The feeds have different property packages. Write {self.name}.Assign(feed) "
                "first, or give its stream a package."
            )
        is_share = wanted.name == "phaseFraction"
        if is_share and (len(values) != 1 or not (basis == "mole" or values[0] in (0, 1))):
            raise InputError('The phaseFraction is one number, on the basis "mole".')
        fields = self.changing(by_our_rules)
        if self._draft:
            self._draft.set(wanted, basis, values, list(positions))
        fields.set(wanted.name, basis, values, list(positions))

    def changing(self, by_our_rules: bool = False) -> Fields:
        """Call this before any change. One that is not `by_our_rules` ends the draft."""
        if self.is_feed and not self.context.is_dwsim:
            raise ModelError(
                f"{self.name} is a feed, which can only be read. Change {self.name}.Clone()."
            )
        if self._fields is None:
            self._fields = Fields(self.name, self.thermo, self._stream, self.context, self.zero)
            self._draft = Draft(self.name, self.thermo, self._stream, self.context.warn)
        if self.zero is not own_zero or self.spec or not by_our_rules:
            self._draft = None
        self._stream, self._fields.defined_flow = None, self._defined_flow
        return self._fields

    def replace(self, stream: Stream | None) -> None:
        self.changing()
        self._stream, self._fields = stream, None
        if stream is not None:
            self._awaits_package = False
            if stream.thermo is not self.thermo:  # The outlet converts it at the end.
                self.thermo = stream.thermo
                self.zero = self.context.zero_of(self.name, stream.thermo)

    def settle(self, names: Sequence[str] = ()) -> None:
        """Flashes at the two named values, or else as SpecType and the values say."""
        if names:
            self.changing(by_our_rules=True)
        self._stream = self._flash(names) if names else self.flashed()
        self._fields = self._draft = None

    def flashed(self) -> Stream:
        if self._stream is None:
            self.changing(by_our_rules=True)
            self._stream = self._flash(())
        return copy.copy(self._stream)

    def finish(self) -> None:
        if isinstance(self._link, OutletStream):
            self._link.set(self.flashed())
        elif self._stream is not self._link:
            self._report_changed_feed()

    def _last_flashed(self) -> Stream:
        """In DWSIM, a change leaves the other values as they were until the next flash."""
        if self.context.is_dwsim and self._fields and self._fields.base:
            return self._fields.base
        return self.flashed()

    def _as_set(self, wanted: Property, phase: str, basis: str) -> Vector | None:
        """The value if it is known with no flash."""
        if self._draft:
            if self._stream is None and phase == OVERALL and basis != "volume":
                with suppress(NotAvailableError):
                    return self._draft.get(wanted, basis)
            return None
        fields = self._fields or (self.changing() if self._is_blank_for_dwsim() else None)
        if fields is None or phase != ("vapor" if wanted.name == "phaseFraction" else OVERALL):
            return None
        if wanted.name in AMOUNTS and basis != "volume":
            return fields.amount(wanted.name, basis)
        return fields.given.get((wanted.name, basis))

    def _is_blank_for_dwsim(self) -> bool:
        return self._stream is None and self.context.is_dwsim

    def _flash(self, names: Sequence[str]) -> Stream:
        fields = self._fields
        assert fields
        try:
            chosen = names or (() if self.spec == TP else self.spec)
            if not chosen and self.is_outlet and not self.overrides_pure_flash:
                chosen = fields.for_pure_outlet()
            if self._draft is None:
                is_moved = any(name in STATE for name, _ in fields.given)
                return fields.flashed(chosen or (self.spec if is_moved else ()))
            stream = self._draft.flashed(names)
        except (InputError, ThermoError) as error:
            raise ModelError(f"{self.name} cannot be flashed. {error}") from None
        self._compare_flows(stream, fields)
        return stream

    def _compare_flows(self, ours: Stream, fields: Fields) -> None:
        if any(name in AMOUNTS for name, _ in fields.given):
            with suppress(InputError, ThermoError):
                if np.abs(fields.amount("flow", "mole") - ours.flows).max() > 1e-4 * ours.flow:
                    self.context.follows_dwsim(
                        f"The flows of {self.name} follow from the amounts that were set last. "
                        "DWSIM would go by its mass flow and mole fractions."
                    )

    def _report_changed_feed(self) -> None:
        feed, change = self._link, "was emptied"
        with suppress(ModelError):
            new = self.flashed()
            if np.allclose([new.T, new.P, *new.flows], [feed.T, feed.P, *feed.flows], 1e-6, 0):
                return
            change = f"became {new.mass_flow:.6g} kg/s at {new.T:.6g} K and {new.P:.6g} Pa"
        self.context.warn(
            f"The script's copy of the feed {self.name} {change}. Outside DWSIM a unit cannot "
            "change a feed, so give the stream those values yourself."
        )


def _has_no_package(outlet: OutletStream) -> bool:
    """Whether it could be in the package of more than one feed."""
    link = outlet._link
    return link.progress.has_several_packages and not link.is_fixed
