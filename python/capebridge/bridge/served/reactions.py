"""A reaction package as the host sees it. docs/reactions.md states its conventions."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.host.material_choice import material_of
from capebridge.bridge.host.materials import Material
from capebridge.bridge.host.reactions import CONVERSION, OVERALL
from capebridge.bridge.host.thermo import HostThermo
from capebridge.bridge.served.base import Collection, serves
from capebridge.bridge.served.model import ServedModel
from capebridge.bridge.served.parameters import FixedParameter
from capebridge.bridge.served.reaction_properties import (
    property_values,
    reacting_state,
    unit_factors,
)
from capebridge.bridge.served.reaction_results import ReactionResults
from capebridge.chemistry.package import (
    ReactionPackage,
    conversions_of,
    phase_of,
    written_reactions,
)
from capebridge.chemistry.reaction_set import (
    CONSTANT,
    HEAT,
    RATE,
    ReactionKind,
    basis_named,
)
from capebridge.loading.references import ModelReference
from capebridge.members import Model
from capebridge.members.parameters import Real
from capebridge.properties import Thermo
from capebridge.properties.material.catalogue import Names, Variants, listed
from capebridge.properties.reactions import terms_of
from capebridge.standard.errors import (
    CallOrderError,
    CapeBridgeError,
    InputError,
    NotAvailableError,
    ThermoError,
)
from capebridge.text import suggest

_CHEMISTRY = "ICapeReactionChemistry."


class _Compound(NamedTuple):
    coefficient: float
    name: str
    cas: str


class ServedReactions(ServedModel, ReactionResults):
    twin = "ReactionPackage"
    kind = ReactionPackage

    def __init__(self, name: str, source: ModelReference | Model) -> None:
        self._material: Material | None = None
        self._results: HostObject | None = None
        super().__init__(name, source)

    def invalidate(self) -> None:
        self._values = {}

    def release_streams(self) -> None:
        self.unset_material()
        self.set_results(0)

    def stream_handles(self) -> dict[str, int]:
        held = {"material": self._material and self._material.target, "results": self._results}
        return {name: each.handle for name, each in held.items() if each}

    def reconnect(self, name: str, handle: int) -> None:
        self.set_material(handle) if name == "material" else self.set_results(handle)

    @serves("ICapeReactionsPackageManager.GetListOfReactionsPackages")
    def package_names(self) -> list[str]:
        return [self.model_name]

    @serves("ICapeReactionsPackageManager.ResolveReactionsPackage")
    def check_package_name(self, name: str | None) -> None:
        if (name or "").casefold() != self.model_name.casefold():
            raise InputError(f"There are no reactions {name!r} here, only {self.model_name!r}.")

    @serves("ICapeThermoMaterialContext.SetMaterial")
    def set_material(self, handle: int) -> None:
        self.require_alive()
        material = material_of(HostObject(handle), self.quirks) if handle else None
        if handle and material is None:
            raise InputError("This call needs a material object.")
        self.unset_material()
        self._material, self._values = material, {}

    @serves("ICapeThermoMaterialContext.UnsetMaterial")
    def unset_material(self) -> None:
        material, self._material = self._material, None
        if material:
            material.target.release()

    @serves("ICapeKineticReactionContext.SetReactionObject")
    def set_results(self, handle: int) -> None:
        if handle:
            self.require_alive()
            if not HostObject(handle).supports("ICapeReactionProperties"):
                raise InputError("This call needs an object that offers ICapeReactionProperties.")
        former, self._results = self._results, HostObject(handle) if handle else None
        if former:
            former.release()

    @serves(_CHEMISTRY + "GetReactionsIds")
    def ids(self) -> list[str]:
        return list(self._written())

    @serves(_CHEMISTRY + "GetNumberOfReactions")
    def count(self) -> int:
        return len(self._written())

    @serves(_CHEMISTRY + "GetReactionType")
    def reaction_type(self, name: str | None) -> str:
        return "CAPE_EQUILIBRIUM" if self._kind_of(name) == "equilibrium" else "CAPE_KINETIC"

    @serves(_CHEMISTRY + "GetNumberOfReactionCompounds")
    def count_compounds(self, name: str | None) -> int:
        return len(self._compounds(name))

    @serves(_CHEMISTRY + "GetReactionCompoundIds")
    def compound_ids(self, name: str | None) -> Variants:
        _, names, numbers = zip(*self._compounds(name), strict=True)
        return Variants((names, [0.0] * len(names), numbers))

    @serves(_CHEMISTRY + "GetStoichiometricCoefficients")
    def coefficients(self, name: str | None) -> list[float]:
        return [each.coefficient for each in self._compounds(name)]

    @serves(_CHEMISTRY + "GetBaseReactant")
    def base_reactant(self, name: str | None) -> str:
        return self._compounds(name)[0].name

    @serves(_CHEMISTRY + "GetPhaseCompounds")
    def phase_compounds(self, label: str | None) -> list[str]:
        """The standard's text speaks of a phase, and its argument of a reaction. Both work."""
        names = [label] if label in self._written() else self.ids()
        return list({each.name: None for name in names for each in self._compounds(name)})

    @serves(_CHEMISTRY + "GetReactionPhase")
    def phase(self, name: str | None) -> str:
        self._kind_of(name)
        if (kind := phase_of(self.usable_model())) is None:
            return OVERALL
        with self._thermo() as thermo:
            return thermo.label_of(kind) if thermo else kind.capitalize()

    @serves(_CHEMISTRY + "GetReactionRateBasis")
    def rate_basis(self, name: str | None) -> str:
        per_catalyst = self._kind_of(name) == "kinetic" and self.usable_model().per_catalyst
        return "CAPE_HETEROGENEOUS" if per_catalyst else "CAPE_HOMOGENEOUS"

    @serves(_CHEMISTRY + "GetReactionConcBasis")
    def concentration_basis(self, name: str | None) -> str:
        is_equilibrium = self._kind_of(name) == "equilibrium"
        return basis_named(self.usable_model().basis) if is_equilibrium else "molarity"

    @serves(_CHEMISTRY + "GetReactionParameters")
    def reaction_parameters(self, name: str | None) -> Collection:
        if self._kind_of(name) != "conversion":
            return self.get_parameters()
        share = Real(conversions_of(self.usable_model())[str(name)], unit="fraction", output=True)
        parameter = FixedParameter(self, CONVERSION, share)
        collection = Collection(str(name), self.outbox, lambda: [parameter])
        collection.address = ""
        return collection

    @serves("ICapeReactionsRoutine.CalcReactionProp")
    def calculate(self, names: Names, label: str | None, ids: Names, basis: str | None) -> None:
        """Nothing is stored unless every property could be calculated."""
        if self._material is None:
            raise CallOrderError(f"{self.name} has no material.", "SetMaterial")
        known = {each.lower(): each for each in (RATE, CONSTANT, HEAT)}
        if unknown := [name for name in listed(names) if name.lower() not in known]:
            raise NotAvailableError(
                f"There is no {unknown[0]!r}. Ask for {', '.join(known.values())}."
            )
        if (basis or "mole").lower() not in ("mole", "mass"):
            raise InputError(f"The basis must be mole or mass, not {basis!r}.")
        for name in listed(names):
            self.discard(name, label, basis)
        wanted = listed(ids) or self.ids()
        for name in wanted:
            self._kind_of(name)
        with self.exclusively(), self._thermo() as thermo:
            assert thermo
            reactions = self.usable_model().on(thermo)
            by_name = {each.name: each for each in reactions.reactions}
            chosen = [by_name[name] for name in wanted]
            state = reacting_state(self._material, thermo, label)
            found = {
                name: unit_factors(name, chosen, thermo, basis, self.quirks.reactions.rate_unit)
                * property_values(known[name.lower()], chosen, reactions, *state, all_asked=not ids)
                for name in listed(names)
            }
            for name, values in found.items():
                if self._results:
                    store = "ICapeReactionProperties.SetReactionProp"
                    self._results.call(store, name, label, tuple(wanted), basis, values)
                self.store(name, label, wanted, basis, values)

    @contextmanager
    def _thermo(self) -> Iterator[HostThermo | None]:
        thermo = HostThermo("the material", self._material) if self._material else None
        try:
            yield thermo
        finally:
            if thermo:
                thermo.close()

    def _written(self) -> dict[str, ReactionKind]:
        self.require_alive()
        return written_reactions(self.usable_model())

    def _kind_of(self, name: str | None) -> ReactionKind:
        """Raises InputError if there is no such reaction."""
        if name is None or name not in (written := self._written()):
            raise InputError(
                f"There is no reaction {name!r}. {suggest(str(name), self._written())}"
            )
        return written[name]

    def _compounds(self, name: str | None) -> list[_Compound]:
        """Always in the written order, since a host pairs the names with the coefficients."""
        self._kind_of(name)
        with self._thermo() as thermo:
            sums: dict[str, float] = {}
            for coefficient, term in terms_of(str(name), thermo.compounds if thermo else ()):
                sums[term] = sums.get(term, 0.0) + coefficient
            return [_Compound(total, *_identity(term, thermo)) for term, total in sums.items()]


def _identity(term: str, thermo: Thermo | None) -> tuple[str, str]:
    """A compound's name and CAS number: the material's if it has it, or else the databank's."""
    if thermo:
        with suppress(InputError):
            position, number = thermo.position(term), None
            with suppress(ThermoError):
                number = thermo.constant("casRegistryNumber")[position]
            return thermo.compounds[position], str(number or "")
    from capebridge.properties.databank import Compound

    with suppress(CapeBridgeError):
        return term, Compound.find(term).cas or ""
    return term, ""
