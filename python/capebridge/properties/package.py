"""The base class of every property package: what an author declares, and its flashes."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from capebridge.members import Model, declare, members_of, refuse_mistakes
from capebridge.properties import false_roots, solid_flash, volatility
from capebridge.properties.compounds import Compounds, Flows, split_flows
from capebridge.properties.databank import REFERENCE_T, Compound
from capebridge.properties.flash import engine, equilibrium, margin
from capebridge.properties.flash.envelope import Envelope, envelope
from capebridge.properties.flash.fluid import Cubic, Fluid
from capebridge.properties.flash.memory import Memory
from capebridge.properties.many import Vectorised
from capebridge.properties.methods import method_mistakes, property_methods
from capebridge.properties.phase_properties import PhaseProperties
from capebridge.properties.solids import HEAT_CAPACITY, STAND_IN, Solids
from capebridge.properties.state import (
    Flash,
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    add_up_to,
)
from capebridge.properties.watch import ResultWatch
from capebridge.standard.errors import InputError, ThermoError

_LABELS: dict[str, PhaseKind] = {"Vapor": "vapor", "Liquid": "liquid", "Liquid2": "liquid"}
_NEWER_NAMES = {
    "properties_of_states",
    "calculate_states",
    "envelope",
    "solids",
    "only_phase",
    "non_volatile",
    "solid_at",
    "standard_values",
}
"""A package that was written before these were added may have a parameter of such a name."""


class PropertyPackage(Model, PhaseProperties):
    """Write `ln_phi` and `enthalpy`; flashes, derivatives and derived properties follow.

    Any other phase property is a method of the same form, named after CAPE-OPEN's name for
    it: `entropy`, `volume`, `viscosity`, `thermal_conductivity`... Add `_dT`, `_dP` or `_dn`
    to a name for an exact derivative.
    """

    compounds: Any = ()
    """In the class: names, CAS numbers or Compound objects. In an instance: their names."""
    second_liquid: bool | None = False
    """Whether two liquids are reported apart. If not, they are still found, and given as one.

    With None they are apart, except for a simulator that has not asked for a second liquid.
    """
    only_phase: PhaseKind | None = None
    """Either "vapor" or "liquid", for a package that describes no other."""
    non_volatile: Sequence[str] = ()
    """The compounds that never enter the vapour."""
    solids: Any = ()
    """The compounds that stay in a solid phase. The methods are then about the fluid alone."""
    can_lump_liquids = True

    _has_true_roots: ClassVar[bool] = False
    """Whether flash results are spared the test for a false root."""
    _methods: ClassVar[dict[str, str]] = {}

    def __init_subclass__(cls, abstract: bool = False, **options: Any) -> None:
        super().__init_subclass__(**options)
        mistakes = declare(cls, abstract, reserved=set(dir(PropertyPackage)) - _NEWER_NAMES)
        refuse_mistakes(cls, [*method_mistakes(cls, abstract), *mistakes])
        cls._methods = property_methods(cls)

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        *,
        second_liquid: bool | None = None,
        solids: Any = None,
        **parameters: object,
    ) -> None:
        """An argument that is left out takes the class attribute of its name."""
        # A class may have a parameter of its own that is called `solids`: see _NEWER_NAMES.
        if is_parameter := not isinstance(type(self).solids, str | Collection):
            parameters, solids = parameters | ({} if solids is None else {"solids": solids}), ()
        super().__init__(**parameters)
        self.compound_data = _resolved(self.compounds if compounds is None else compounds)
        self.compounds = Compounds(each.name for each in self.compound_data)
        if second_liquid is not None:
            self.second_liquid = second_liquid
        if isinstance(self.second_liquid, str):
            self.second_liquid = _switch("second_liquid", self.second_liquid)
        self._constants = {}
        self._correlations = {}
        self._latest_pure = {}
        self._memory, self._vectorised = Memory(), Vectorised()
        members = members_of(self)
        self._only_phase = None if "only_phase" in members else self.only_phase
        non_volatile = () if "non_volatile" in members else self.non_volatile
        self._phase_kinds = _phase_kinds(self._only_phase)
        self._set_solids(type(self).solids if solids is None else solids)
        if self._solids and not is_parameter:
            self.solids = tuple(np.array(self.compounds)[self._solids.mask].tolist())
        self._held_back = volatility.positions(self.position, non_volatile, self._only_phase)
        if self._has_our_flash():
            engine.prepare()

    @abstractmethod
    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        """ln of each fugacity coefficient in the "vapor" or "liquid", at K, Pa and mol/mol."""

    @abstractmethod
    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        """J/mol, from any reference state."""

    @property
    def phase_kinds(self) -> Mapping[str, PhaseKind]:
        return self._phase_kinds[self.second_liquid is None or bool(self.second_liquid)]

    @property
    def unasked_phases(self) -> list[str]:
        return list(self._phase_kinds[bool(self.second_liquid)])

    def equilibrate(self, z: Vector, specification: Specification) -> Phases:
        """Override this for a flash of your own. Its balance, h and s are still checked."""
        return self._find_phases(z, specification, self.phase_kinds)

    def equilibrate_among(
        self, z: Vector, specification: Specification, labels: Collection[str]
    ) -> Phases:
        if self._solids and self._solids.are_in(z):
            if solid_flash.LABEL not in labels:
                raise ThermoError("The mixture holds solids, but the phase Solid is not allowed.")
            of_fluid = partial(self.equilibrate_among, labels=labels)
            return solid_flash.flash(
                of_fluid, self.overall_value, self._solids.mask, z, specification
            )
        if not self._has_our_flash() or set(labels) == set(self.phase_kinds):
            return super().equilibrate_among(z, specification, labels)
        allowed = {label: kind for label, kind in self.phase_kinds.items() if label in labels}
        return self._find_phases(z, specification, allowed)

    def with_parts(self, liquid: PhaseState) -> PhaseState:
        if not self._may_split(liquid.x):
            return liquid
        (found,) = equilibrium.equilibrate(
            self, liquid.x, Specification(liquid.T, liquid.P), {"Liquid": "liquid"}, self._memory
        )
        return replace(liquid, parts=found.parts)

    def _is_clearly_one_liquid(self, x: Vector, conditions: Iterable[tuple[float, float]]) -> bool:
        return self._may_split(x) and margin.is_clearly_stable(self, x, conditions)

    def _may_split(self, x: Vector) -> bool:
        """Only our own flash looks for liquids within a liquid, and only in one without solids."""
        return self._has_our_flash() and not (self._solids and self._solids.are_in(x))

    def envelope(self, flows: Flows, *, lowest_pressure: float = 1e5) -> Envelope:
        """The dew and bubble points of a composition, from `lowest_pressure` (Pa) upwards."""
        lowest_P = Specification.checked(REFERENCE_T, lowest_pressure, None, None, None).P or 0.0
        flow, z = split_flows(flows, self.compounds)
        if self._solids and self._solids.are_in(z):
            raise InputError("An envelope is of the fluid alone. Leave the solids out.")
        if not flow or self._only_phase:
            raise InputError("An envelope needs some flow, and both a vapour and a liquid.")
        with np.errstate(all="ignore"):
            return envelope(Fluid(self, z), lowest_P, self._memory)

    def solve(self, z: Vector, specification: Specification, flash: Flash | None = None) -> Phases:
        if not flash and self._solids and self._solids.are_in(z):
            flash = partial(self.equilibrate_among, labels=self.phase_kinds)
        watch = self._watch
        watch.flashes += 1
        try:
            if not flash and specification.P and self._has_our_flash():
                # Our flash meets the balance, h and s by construction, and has its own search.
                phases = self._find_phases(z, specification, self.phase_kinds)
            elif not add_up_to(phases := super().solve(z, specification, flash), z, 1e-7):
                raise ThermoError(
                    f"The phases of the flash at {specification} do not add up to the feed."
                )
        finally:
            watch.flashes -= 1
        watch.look_at(phases)
        return phases

    def _find_phases(
        self, z: Vector, specification: Specification, allowed: Mapping[str, PhaseKind]
    ) -> Phases:
        phases = equilibrium.equilibrate(self, z, specification, allowed, self._memory)
        if not self._has_true_roots:
            false_roots.refuse_any(self, phases)
        return volatility.without_traces(phases, self._held_back) if self._held_back else phases

    def _has_our_flash(self) -> bool:
        is_inherited = type(self).equilibrate is PropertyPackage.equilibrate
        return is_inherited and "equilibrate" not in vars(self)

    def _as_cubic(self) -> tuple[Cubic | None, bool]:
        return None, False

    def _set_solids(self, names: Iterable[str]) -> None:
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise InputError(f"Give the solids as a list: [{names!r}].")
        data = self.compound_data
        self._fluids, self._solids = list(range(len(data))), None  # `position` needs these.
        positions = {self.position(each) for each in names}
        positions |= {i for i, each in enumerate(data) if self._is_always_solid(each)}
        self._fluids = [i for i in self._fluids if i not in positions]
        self._fluid_data = tuple(STAND_IN if i in positions else c for i, c in enumerate(data))
        self._watch = ResultWatch(data, self._fluids)
        if positions:
            self._solids = Solids(data, positions)
            self._phase_kinds = [each | {solid_flash.LABEL: "solid"} for each in self._phase_kinds]
            self._watch.note_use(HEAT_CAPACITY)

    def _is_always_solid(self, compound: Compound) -> bool:
        return False


def _phase_kinds(only_phase: object) -> list[dict[str, PhaseKind]]:
    """Without a second liquid, and with one."""
    if only_phase not in (None, "vapor", "liquid"):
        raise InputError(f'only_phase is "vapor", "liquid" or None, not {only_phase!r}.')
    both = {label: kind for label, kind in _LABELS.items() if only_phase in (None, kind)}
    return [{label: kind for label, kind in both.items() if label != "Liquid2"}, both]


def _switch(name: str, text: str) -> bool:
    """For a setting that was read from a file or the environment, where "false" would be true."""
    if (word := text.strip().casefold()) in ("true", "yes", "on", "1"):
        return True
    if word in ("false", "no", "off", "0", ""):
        return False
    raise InputError(f"{name} is True or False, not {text!r}.")


def _resolved(compounds: Iterable[str | Compound]) -> tuple[Compound, ...]:
    if isinstance(compounds, str) or not isinstance(compounds, Iterable):
        raise InputError(f"Give the compounds as a list: [{compounds!r}].")
    found = tuple(each if isinstance(each, Compound) else Compound.find(each) for each in compounds)
    if not found:
        raise InputError("A property package needs at least one compound. Set `compounds`.")
    seen: dict[str, Compound] = {}
    for compound in found:
        for key in filter(None, (compound.name, compound.cas)):
            if (other := seen.setdefault(key, compound)) is not compound:
                raise InputError(
                    f"{other.name!r} and {compound.name!r} are one compound. List it once."
                )
    return found
