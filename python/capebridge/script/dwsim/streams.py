"""A material stream as a flat script knows it from DWSIM."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from capebridge.properties import Stream
from capebridge.script.dwsim.accessors import ACCESSORS
from capebridge.script.dwsim.context import Context
from capebridge.script.dwsim.enums import SPECS, FlowSpec, StreamSpec
from capebridge.script.dwsim.imitation import Dictionary, Values
from capebridge.script.dwsim.material_object import BASES, MaterialObject
from capebridge.script.dwsim.package import PropertyPackage, fractions_of
from capebridge.script.dwsim.phases import Phase
from capebridge.script.dwsim.reading import PHASES, phase_named
from capebridge.script.dwsim.state import TP
from capebridge.standard.errors import InputError
from capebridge.text import suggest


class MaterialStream(MaterialObject):
    """A feed, an outlet, or a copy for trial flashes."""

    _members = ACCESSORS

    def __init__(self, name: str, link: Stream, context: Context) -> None:
        super().__init__(name, link, context)
        if spec := context.variables.get(f"{name}_spec"):
            self.SetFlashSpec(spec)

    def _get(self, member: str) -> Any:
        return partial(ACCESSORS[member], self._contents)

    def _finish(self) -> None:
        self._contents.finish()

    # Compounds

    @property
    def ComponentIds(self) -> Values:
        return self.GetCompoundNames() if self._context.is_dwsim else Values(self._thermo.compounds)

    def GetCompoundNames(self) -> Values:
        return self.PropertyPackage.RET_VNAMES()

    def MoleFractionsToMassFractions(self, fractions: Iterable[float]) -> Values:
        return self.PropertyPackage.AUX_CONVERT_MOL_TO_MASS(fractions)

    def MassFractionsToMoleFractions(self, fractions: Iterable[float]) -> Values:
        return self.PropertyPackage.AUX_CONVERT_MASS_TO_MOL(fractions)

    # Whole streams

    def Clear(self) -> None:
        self._contents.replace(None)
        self._was_cleared = True

    DeepClear = Empty = Clear

    def ClearAllProps(self) -> None:
        """DWSIM's keeps the temperature, the pressure and the total flow."""
        self._context.current, self._was_cleared = None, True
        if self._context.is_dwsim:
            self._contents.changing().clear_composition()
        else:
            self.Clear()

    def Assign(self, source: "MaterialStream") -> None:
        if not isinstance(source, MaterialStream):
            raise InputError(f"Assign takes a connected material stream, not {source!r}.")
        self._contents.replace(source._contents.flashed())
        self._contents.spec = source._contents.spec

    CopyFromMaterial = Assign

    def AssignProps(self, source: "MaterialStream") -> None:
        """Properties are calculated when they are read, so this is Assign."""
        self.Assign(source)

    def Clone(self) -> "MaterialStream":
        other = MaterialStream(f"a copy of {self._name}", self._contents.flashed(), self._context)
        other._contents.spec, other._contents.zero = self._contents.spec, self._contents.zero
        return other

    Duplicate = ShallowClone = Clone

    def Calculate(self, equilibrium: bool = True, properties: bool = True) -> None:
        """Flashes from what was set. Properties are always calculated when they are read."""
        self._context.current = self
        if equilibrium:
            self._contents.settle()

    def Validate(self) -> None:
        """Raises if the stream's values do not fix its state."""
        self._contents.flashed()

    # DWSIM's objects

    @property
    def Phases(self) -> Dictionary:
        return Dictionary(enumerate(Phase(self._contents, name) for name in PHASES))

    def GetPhase(self, name: str) -> Phase:
        # DWSIM takes any name that it lacks, "Liquid" among them, for the whole stream.
        phase = phase_named(name)
        if name == "Liquid":
            phase = self._whole_in_place_of(name, phase, "OverallLiquid")
        return Phase(self._contents, phase)

    def GetPhaseComposition(self, index: int) -> Values:
        return fractions_of(self._contents, PHASES[index], "mole")

    @property
    def PropertyPackage(self) -> PropertyPackage:
        return PropertyPackage(self)

    @property
    def SpecType(self) -> StreamSpec:
        return StreamSpec(list(SPECS).index(self.GetFlashSpec()))

    @SpecType.setter
    def SpecType(self, value: int) -> None:
        self.SetFlashSpec(list(SPECS)[StreamSpec(value)])

    def GetFlashSpec(self) -> str:
        return next(name for name, fixed in SPECS.items() if fixed == (self._contents.spec or TP))

    def SetFlashSpec(self, name: str) -> None:
        if (key := str(name).upper().replace("TP", "PT")) not in SPECS:
            raise InputError(f"There is no flash {name!r}. {suggest(key, SPECS)}")
        self._contents.choose(SPECS[key])

    @property
    def DefinedFlow(self) -> FlowSpec:
        return FlowSpec(BASES.index(self._contents.defined_flow))

    @DefinedFlow.setter
    def DefinedFlow(self, value: int) -> None:
        self._contents.defined_flow = BASES[FlowSpec(value)]

    @property
    def OverrideSingleCompoundFlashBehavior(self) -> bool:
        return self._contents.overrides_pure_flash

    @OverrideSingleCompoundFlashBehavior.setter
    def OverrideSingleCompoundFlashBehavior(self, value: bool) -> None:
        self._contents.overrides_pure_flash = bool(value)

    @property
    def AtEquilibrium(self) -> bool:
        return self._contents.is_flashed

    @AtEquilibrium.setter
    def AtEquilibrium(self, value: bool) -> None:
        """Every change is flashed here, so DWSIM's reminder to do so has no effect."""
