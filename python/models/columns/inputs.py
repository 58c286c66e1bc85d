"""A column's ports and parameters, their checks, and the design that they describe."""

from weakref import WeakKeyDictionary

import numpy as np

from capebridge import (
    Array,
    Inlets,
    InputError,
    Integer,
    Option,
    Outlet,
    Outlets,
    Real,
    Report,
    Stream,
    Text,
    Vector,
    stoichiometry,
)

from ..reactor import PowerLaw
from .design import Design
from .specifications import BOTTOM, KINDS, PRODUCT_FLOWS, Specification

_PARSED: WeakKeyDictionary[object, dict[str, Vector]] = WeakKeyDictionary()


def optional_fraction(description: str) -> Real:
    return Real(unit="fraction", lower=0, upper=1, optional=True, description=description)


def optional_amount(unit: str, description: str = "") -> Real:
    return Real(unit=unit, lower=0, optional=True, description=description)


class ColumnInputs(PowerLaw, abstract=True):
    """Hosts restore ports and parameters by position, so a new one goes at the end."""

    needs = ("fugacityCoefficient",)

    feeds = Inlets(5)
    distillate = Outlet()
    bottoms = Outlet()
    vent = Outlet(optional=True, on_request=True, description="A partial condenser's vapour")
    liquid_draws = Outlets(3, optional=True, on_request=True)
    vapor_draws = Outlets(3, optional=True, on_request=True)

    trays = Integer(10, lower=1, upper=300)
    feed_trays = Array([5], lower=1, description="One for each feed")
    pressure = Real(101325.0, unit="Pa", lower=0, description="At the top")
    distillate_flow = optional_amount("mol/s")
    distillate_share = optional_fraction("Of the feeds' moles")
    reflux_ratio = optional_amount("")
    purity = optional_fraction("Of the key in the distillate")
    key = Text(description="The compound that purity and recovery refer to")
    reactions = Text(description="Such as: A + B = C + D, with semicolons between")
    first_reactive_tray = Integer(1, lower=1)
    last_reactive_tray = Integer(1, lower=1)
    holdup = Real(0.0, unit="mol", lower=0, description="Liquid on each reactive tray")
    reflux = Real(unit="mol/s", output=True)
    boilup = Real(unit="mol/s", output=True)
    condenser_duty = Real(unit="W", output=True)
    reboiler_duty = Real(unit="W", output=True)
    temperatures = Array(unit="K", output=True)
    liquid_flows = Array(unit="mol/s", output=True)
    vapor_flows = Array(unit="mol/s", output=True)

    condenser = Option("total", options=["total", "partial", "none"])
    reboiler = Option("partial", options=["partial", "none"])
    pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True, description="Bottom less top")
    pressure_profile = Array(unit="Pa", lower=0, description="One a stage, instead of the others")
    efficiencies = Array([1], lower=0, upper=1, description="Murphree's: one, or one a tray")
    liquid_draw_trays = Array(lower=1)
    liquid_draw_flows = Array(unit="mol/s", lower=0)
    vapor_draw_trays = Array(lower=1)
    vapor_draw_flows = Array(unit="mol/s", lower=0)
    reflux_flow = optional_amount("mol/s")
    recovery = optional_fraction("Of the key fed, in the distillate")
    condenser_cooling = optional_amount("W", "Heat removed")
    top_temperature = optional_amount("K")
    vent_share = optional_fraction("Of the vent and the distillate together")
    bottoms_flow = optional_amount("mol/s")
    boilup_ratio = optional_amount("", "Boil-up over bottoms")
    bottoms_purity = optional_fraction("Of the bottoms key in the bottoms")
    bottoms_recovery = optional_fraction("Of the bottoms key fed, in the bottoms")
    bottoms_key = Text(description="The compound for the bottoms' purity and recovery")
    reboiler_heating = optional_amount("W", "Heat added")
    bottom_temperature = optional_amount("K")
    pressures = Array(unit="Pa", output=True)

    compositions = Report()
    profiles = Report()

    @property
    def stage_numbers(self) -> Vector:
        """The trays' own numbers, after 0 for a condenser and before one more for a reboiler."""
        first, last = self.condenser == "none", self.trays + (self.reboiler != "none")
        return np.arange(first, last + 1, dtype=float)

    @property
    def coefficients(self) -> Vector:
        """A row for each reaction."""
        thermo = self.feeds[0].thermo
        parsed = _PARSED.setdefault(thermo, {})
        if self.reactions not in parsed:
            parsed[self.reactions] = stoichiometry(self.reactions, thermo)
        return parsed[self.reactions]

    def validate(self) -> None:
        self.specifications()
        lowest = int(self.stage_numbers[-1])
        _require_trays("feeds", len(self.feeds), self.feed_trays, lowest)
        for kind in ("liquid", "vapor"):
            ports, trays, flows = (
                getattr(self, f"{kind}_draw{s}") for s in ("s", "_trays", "_flows")
            )
            if not len(ports) == len(trays) == len(flows):
                raise InputError(
                    f"{len(ports)} {kind}_draws are connected. Give as many {kind}_draw_trays and "
                    f"{kind}_draw_flows, not {len(trays)} and {len(flows)}."
                )
            _require_trays(f"{kind}_draws", len(ports), trays, self.trays)
        if self.condenser == "none" and 1 not in self.feed_trays:
            raise InputError("With no condenser, a liquid must be fed to tray 1.")
        if self.reboiler == "none" and self.trays not in self.feed_trays:
            raise InputError(f"With no reboiler, a vapour must be fed to tray {self.trays}.")
        if len(self.efficiencies) not in (1, self.trays) or not self.efficiencies.all():
            raise InputError(f"Give 1 or {self.trays} efficiencies, each above 0.")
        if len(self.pressure_profile) not in (0, count := len(self.stage_numbers)):
            raise InputError(
                f"Give the pressure_profile {count} values, one for each tray and for any "
                "condenser and reboiler. Or leave it empty."
            )
        if len(self.pressure_profile) and self.pressure_drop:
            raise InputError("Give a pressure_profile or a pressure_drop, not both.")
        if not self.stage_pressures().all() or (np.diff(self.stage_pressures()) < 0).any():
            raise InputError("Pressures must be above 0, and must not fall from top to bottom.")
        if len(self.coefficients) and not (
            self.holdup and self.first_reactive_tray <= self.last_reactive_tray <= self.trays
        ):
            raise InputError("Reactions need a holdup, and first and last reactive trays in order.")

    def specifications(self) -> tuple[Specification, ...]:
        """One for how the top product divides into vapour and liquid, and one for each duty."""
        given = list(filter(self.is_given, KINDS))
        if self.vent and self.condenser != "partial":
            raise InputError('A vent needs condenser = "partial".')
        needs = {
            "a vent, on a partial condenser": ("vent_share",) * (not self.vent),
            "a condenser": ("reflux_ratio", "reflux_flow", "condenser_cooling")
            * (self.condenser == "none"),
            "a reboiler": ("boilup_ratio", "reboiler_heating") * (self.reboiler == "none"),
        }
        for part, names in needs.items():
            for name in set(names) & set(given):
                raise InputError(f"{name} needs {part}. Leave it empty.")
        top = Specification("vent_share", float(self.condenser != "total"))
        if self.vent:
            if not (name := next((n for n in ("vent_share", "top_temperature") if n in given), "")):
                raise InputError("With a vent, give the top_temperature or the vent_share.")
            top = self._specification(name)
            given.remove(name)
        count = (self.condenser != "none") + (self.reboiler != "none")
        if len(given) != count:
            raise InputError(
                f"This column takes {count} specifications{' besides the vent' * bool(self.vent)}, "
                f"one for each condenser and reboiler, not {' and '.join(given) or 'none'}."
                + f" Choose from {', '.join(KINDS)}."
                * (len(given) < count)
            )
        if len(flows := [name for name in given if name in PRODUCT_FLOWS]) > 1:
            raise InputError(f"Give only one of {' and '.join(flows)}: it fixes the other.")
        found = [self._specification(name) for name in given]
        if given == ["recovery", "bottoms_recovery"] and found[0].key == found[1].key:
            raise InputError("The two recoveries need different compounds as their keys.")
        return top, *found

    def _specification(self, name: str) -> Specification:
        kind, value = KINDS[name], getattr(self, name)
        if not (value or name.startswith("reflux") or name in PRODUCT_FLOWS):
            raise InputError(f"{name} must be above 0.")
        if not kind.is_fraction:
            return Specification(name, value)
        if value == 1:
            raise InputError(f"{name} must be below 1, which no column reaches.")
        parameter = "bottoms_key" if kind.stage == BOTTOM else "key"
        if not (compound := getattr(self, parameter).strip()):
            raise InputError(f"Name the compound for {name} in {parameter}.")
        return Specification(name, value, self.feeds[0].thermo.position(compound))

    def stage_pressures(self) -> Vector:
        if len(self.pressure_profile):
            return self.pressure_profile
        return self.pressure + np.linspace(0, self.pressure_drop, len(self.stage_numbers))

    def design(self) -> Design:
        """The inputs, stage by stage."""
        numbers, first = self.stage_numbers[:, None], int(self.stage_numbers[0])
        fed, heat_fed = np.zeros((len(numbers), len(self.feeds[0].z))), np.zeros(numbers.shape)
        feeds: dict[int, list[Stream]] = {}
        for feed, stage in zip(self.feeds, self.feed_trays.astype(int) - first, strict=True):
            feeds.setdefault(stage, []).append(feed)
            fed[stage] += feed.flows
            heat_fed[stage] += feed.enthalpy_flow
        is_tray = (numbers >= 1) & (numbers <= self.trays)
        efficiency = np.ones(numbers.shape)
        efficiency[is_tray] = self.efficiencies
        reacts = (self.first_reactive_tray <= numbers) & (numbers <= self.last_reactive_tray)
        # Murphree's efficiency of the last tray counts from the gas that is fed to it.
        gas = np.zeros(fed.shape[1])
        if efficiency[-1] < 1:
            gas += sum(
                f.heated(P=self.stage_pressures()[-1]).vapor.flows for f in feeds[len(fed) - 1]
            )
            if not gas.any():
                raise InputError(f"With no reboiler, a vapour must be fed to tray {self.trays}.")
        return Design(
            feeds=feeds,
            fed=fed,
            heat_fed=heat_fed,
            P=self.stage_pressures()[:, None],
            liquid_drawn=((numbers == self.liquid_draw_trays) @ self.liquid_draw_flows)[:, None],
            vapor_drawn=((numbers == self.vapor_draw_trays) @ self.vapor_draw_flows)[:, None],
            efficiency=efficiency,
            holdup=np.where(reacts & bool(len(self.coefficients)), self.holdup, 0.0),
            present=fed.any(axis=0) | self.coefficients.any(axis=0),
            has_condenser=self.condenser != "none",
            has_reboiler=self.reboiler != "none",
            has_vapor_distillate=self.condenser != "total" and not self.vent,
            bottom_vapor=gas / (gas.sum() or 1),
            specifications=self.specifications(),
        )

    def require_enough_feed(self, design: Design) -> None:
        """Refuses what the material balance alone rules out."""
        fed, names = design.fed.sum(axis=0), self.feeds[0].compounds
        drawn, reacts = design.liquid_drawn.sum() + design.vapor_drawn.sum(), design.holdup.any()
        left = np.inf if reacts else fed.sum() - drawn
        if not left > 0:
            raise InputError(f"The side draws take {drawn:g} mol/s of the feeds' {fed.sum():g}.")
        for name, value, key in design.specifications:
            flow = value * fed.sum() if name == "distillate_share" else value
            if name in PRODUCT_FLOWS and not 0 < flow < left:
                raise InputError(
                    f"The {name.partition('_')[0]} must be between 0 and the feeds' "
                    f"{fed.sum() - drawn:g} mol/s{', after the side draws' * bool(drawn)}."
                )
            if name.startswith("reflux") and not value and 1 not in self.feed_trays:
                raise InputError("With no reflux, the trays above the first feed would be dry.")
            is_there = fed[key] if name.endswith("recovery") else design.present[key]
            if KINDS[name].is_fraction and not is_there:
                raise InputError(f"{name} refers to {names[key]}, which no feed holds.")
        if not reacts:
            self._require_enough_of_keys(design)

    def _require_enough_of_keys(self, design: Design) -> None:
        fed, given = design.fed.sum(axis=0), {each.name: each for each in design.specifications}
        top = self.distillate_flow
        if "distillate_share" in given:
            top = self.distillate_share * fed.sum()
        for name, flow in (("purity", top), ("bottoms_purity", self.bottoms_flow)):
            if (purity := given.get(name)) and purity.value * flow > fed[purity.key]:
                raise InputError(
                    f"{flow:g} mol/s at a {name} of {purity.value:g} would hold more "
                    f"{self.feeds[0].compounds[purity.key]} than the feeds' {fed[purity.key]:g} "
                    "mol/s. Lower one of the two."
                )


def _require_trays(what: str, count: int, trays: Vector, lowest: int) -> None:
    if len(trays) != count or (trays % 1).any() or (trays > lowest).any():
        raise InputError(f"Give each of the {count} {what} a whole tray, from 1 to {lowest}.")
