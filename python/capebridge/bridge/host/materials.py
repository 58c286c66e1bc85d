"""A host's material object, in either version of the standard, behind one set of verbs."""

import struct
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np
from numpy import frombuffer

from capebridge.bridge.host import gateway, own_states
from capebridge.bridge.host import material_batches as batches
from capebridge.bridge.host.batch import Batch
from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.bridge.host.material_calls import (
    Calls,
    Calls10,
    Calls11,
    Names,
    Place,
    pure_conditions10,
)
from capebridge.bridge.host.material_shape import Shape, shape_of
from capebridge.bridge.host.phase_list import (
    THERMO10_PHASES,
    listed_phases,
    present_among,
    unknown_phases,
)
from capebridge.bridge.host.quirks import STANDARD, Quirks
from capebridge.bridge.host.step import SUMMARY_SIZE
from capebridge.properties.compounds import Compounds
from capebridge.properties.many import States
from capebridge.properties.state import Phases, PhaseState, Specification, Vector, add_up_to, frozen
from capebridge.standard.compounds import LISTED_CONSTANTS, variable_of
from capebridge.standard.properties import Property

_BALANCE_TOLERANCE = 1e-4
_NEARLY_1, _JUST_OVER_1 = 1 - 1e-15, 1 + 1e-15
_ONE, _TWO, _THREE = (struct.Struct("d" * count).pack for count in (1, 2, 3))


class Material(ABC):
    """Call `begin` or `compound_ids` before reading any array, since they tell its length.

    A phase of None is the overall mixture.
    """

    calls: ClassVar[Calls]

    __slots__ = ("_lists", "latest_failure", "quirks", "shape", "target")

    def __init__(
        self, target: HostObject, quirks: Quirks = STANDARD, shape: Shape | None = None
    ) -> None:
        self.target, self.quirks = target, quirks
        self._lists = b""
        """The host's latest answer to `begin`, by which the next is seen to be the same."""
        self.shape = shape or shape_of(self.calls, Compounds(()), THERMO10_PHASES, None)
        self.latest_failure = ""
        """Why read_state got no flow or no composition."""

    @abstractmethod
    def constant(self, name: str, ids: Names) -> tuple[Any, ...]:
        """The compounds are always named, since some hosts fail on the standard's "all"."""

    def listed_constant(self, name: str) -> tuple[Any, ...]:
        """One of the constants that come with the list of compounds, or nothing."""
        return ()

    @abstractmethod
    def calculate_pure(self, name: str, value: float) -> Vector:
        """A property of each compound at a temperature or pressure."""

    def compound_ids(self) -> Compounds:
        batch = batches.of_steps(self.calls.compounds)
        compounds = _compounds(*batch.unpack(batch.run(self.target)))
        self.shape, self._lists = self.shape.listing(compounds, self.shape.phase_list), b""
        return compounds

    def begin(self) -> Compounds:
        """Starts a calculation: reads the compounds, and the phases that are possible."""
        return self.compound_ids()

    def scratch(self) -> Self:
        """A new material with the same thermodynamics. The caller releases its target."""
        batch = self.shape.copy
        (handle,) = batch.unpack(batch.run(self.target))
        if not handle:
            raise HostError(f"The host's {self.calls.copy.operation} returned no object.")
        return type(self)(HostObject(int(handle)), self.quirks, self.shape)

    def read_state(self) -> tuple[float, float, float, Vector | None, Vector | None]:
        """T, P, the total flow or NaN, and the mole fractions if they are a composition.

        Last come the compounds' flows, or None if they are still to be worked out.
        """
        batch = self.shape.state
        output = batch.run(self.target)
        T, P, flow, count, total, lowest, multiplied, _, _ = batch.unpack(output)
        self.latest_failure = str(self.target.failure()) if flow != flow or count != count else ""
        numbers = frombuffer(output)
        z = self._composition(given := numbers[batch.arrays[0]], count, total, lowest)
        # The shim's product stands only if z needed no correction.
        return T, P, flow, z, numbers[batch.arrays[1]] if multiplied and z is given else None

    def read_phases(self, z: Vector, T: float, P: float) -> Phases:
        """Nothing unless they add up to z."""
        batch = self.shape.phases
        output = batch.run(self.target, z.tobytes())
        return self._phases_in(batch, output, batch.unpack(output), z, T, P)

    def flash(self, flow: float, z: Vector, specification: Specification) -> Phases:
        """Fills and flashes the material, and reads its phases. Nothing unless they add up to z."""
        T, P, h, s, _ = specification
        absent, fractions = (T is None, P is None, h is None, s is None), z.tobytes()
        batch, given = self.shape.flashes.get(absent) or self.shape.add_flash(absent)
        first, second = given(specification)
        output = batch.run(self.target, fractions + _THREE(flow, first, second) + fractions)
        values = batch.unpack(output)
        if T is None:
            T, values = values[0], values[1:]
        if P is None:
            P, values = values[0], values[1:]
        return self._phases_in(batch, output, values, z, T, P)

    def calculate(self, wanted: Property, phases: Phases, is_stored: bool = False) -> Vector:
        """A property of one phase or of two, which are first stored unless they already are."""
        first = phases[0]
        place = first.label if len(phases) == 1 else (first.label, phases[1].label)
        batch = batches.one_property(self.calls, self.shape.count, wanted.name, place, is_stored)
        numbers = b""
        for phase in () if is_stored else phases:
            numbers += _TWO(phase.T, phase.P) + phase.x.tobytes()
        return batch.array(batch.run(self.target, numbers))

    def calculate_each(self, name: str, phases: Phases) -> tuple[float, ...]:
        """A property that is one number, for each of several phases."""
        key: Names = (name,)
        numbers = b""
        for phase in phases:
            key += (phase.label,)
            numbers += _TWO(phase.T, phase.P) + phase.x.tobytes()
        batch = self.shape.properties.get(key) or self.shape.add_property(key)
        return batch.unpack(batch.run(self.target, numbers))

    def calculate_states(self, wanted: Sequence[Property], states: States) -> list[Vector] | None:
        """In one crossing, unless that cannot be done. A row of the wrong length is all NaN."""
        if own := own_states.ask(self.target, wanted, states):
            return own
        names, found = tuple(each.name for each in wanted), []
        batch = batches.properties_of_one(self.calls, self.shape.count, names, states.label)
        output = batch.run_rows(self.target, states.rows())
        for each, room in zip(wanted, batch.arrays, strict=True):
            first, size = room.start, self.shape.count**each.rank
            is_whole = output[:, [first - SUMMARY_SIZE]] == size
            values = np.where(is_whole, output[:, first : first + size], np.nan)
            found.append(values.reshape(states.shape_of(each)))
        return found

    def number(self, name: str, phase: str | None = None) -> float:
        batch = batches.getter(self.calls, name, phase, None)
        number: float = batch.unpack(batch.run(self.target))[0]
        return number

    def numbers(self, name: str, phase: str | None = None) -> Vector:
        batch = batches.getter(self.calls, name, phase, self.shape.count)
        return batch.array(batch.run(self.target))

    def put(self, name: str, values: float | Vector, phase: Place = None) -> None:
        numbers = as_bytes(values)
        batches.setter(self.calls, name, phase, len(numbers) // 8).run(self.target, numbers)

    def put_two_phase(self, name: str, values: Vector, phases: tuple[str, str]) -> None:
        self.put(name, values, phases)

    def conditions(self, phase: str | None) -> tuple[float, float]:
        place = self.calls.conditions_of(phase)
        return self.number("temperature", place), self.number("pressure", place)

    def present_phases(self) -> Names:
        batch = batches.of_steps(self.calls.present())
        return present_among(gateway.names_of(*batch.unpack(batch.run(self.target))))

    def mark_equilibrium(self, labels: Names) -> None:
        for step in self.calls.allow(labels, at_equilibrium=True):
            batches.of_steps(step).run(self.target)

    def _phases_in(
        self, batch: Batch, output: bytes, values: tuple[float, ...], z: Vector, T: float, P: float
    ) -> Phases:
        """The phases that a batch has read, or nothing unless they add up to z.

        `values` has the id of the list of present phases; four numbers for each phase, which are
        its amount and its composition's length, sum and lowest value; and last a 1 if the shim
        has found that they add up. The batch stops after a list that it did not expect.
        """
        shape, i = self.shape, 1
        if values[0] != shape.present_id:
            self.shape = shape = shape.holding(values[0])
            batch, i = shape.amounts, 0
            output = batch.run(self.target, z.tobytes())
            values = batch.unpack(output)
        found: Phases = ()
        total, numbers = 0.0, frombuffer(output)
        for label, kind in shape.places:
            fraction, size = values[i], values[i + 1]
            x = self._composition(numbers[batch.arrays[i // 4]], size, values[i + 2], values[i + 3])
            if x is not None and fraction >= 0.0:
                kind = kind or shape.phase_list.kind_of(label)
                found += (PhaseState(label, kind, fraction, T, P, x, {}),)
                total += fraction
            # Some hosts list a phase of zero amount and give it no composition.
            elif fraction and size != size:
                raise self.target.failure()
            i += 4
        if total != 1.0:
            if not abs(total - 1) <= _BALANCE_TOLERANCE:
                return ()
            for phase in found:
                phase.fraction /= total
        return found if values[i] or add_up_to(found, z, _BALANCE_TOLERANCE) else ()

    def _composition(self, x: Vector, count: float, total: float, lowest: float) -> Vector | None:
        """Read-only fractions that sum to 1, or None if these are not a composition."""
        if not (count == self.shape.count and 0.999 <= total <= 1.001 and lowest >= -1e-9):
            return None
        if lowest < 0.0:
            x = np.maximum(x, 0.0)
            return frozen(x / x.sum())
        return x if _NEARLY_1 < total < _JUST_OVER_1 else frombuffer((x / total).tobytes())


class Material11(Material):
    calls = Calls11()

    __slots__ = ()

    def begin(self) -> Compounds:
        batch = batches.lists11()
        if (output := batch.run(self.target)) == self._lists:
            return self.shape.compounds
        ids, labels, states = batch.unpack(output)
        if labels != labels:
            phase_list = unknown_phases(str(self.target.failure()))
        else:
            phase_list = listed_phases(labels, states)
        self.shape = self.shape.listing(_compounds(ids), phase_list)
        self._lists = output if labels == labels else b""
        return self.shape.compounds

    def constant(self, name: str, ids: Names) -> tuple[Any, ...]:
        return _row(self.target.call("ICapeThermoCompounds.GetCompoundConstant", (name,), ids))

    def listed_constant(self, name: str) -> tuple[Any, ...]:
        if name not in LISTED_CONSTANTS:
            return ()
        _, *columns = self.target.call("ICapeThermoCompounds.GetCompoundList")
        return _row(columns[LISTED_CONSTANTS.index(name)])

    def calculate_pure(self, name: str, value: float) -> Vector:
        method = f"ICapeThermoCompounds.Get{variable_of(name)}DependentProperty"
        values = self.target.call(method, (name,), float(value), tuple(self.shape.compounds))
        return np.array(_row(values), np.float64)


class Material10(Material):
    calls: ClassVar[Calls10] = Calls10()

    __slots__ = ()

    def constant(self, name: str, ids: Names) -> tuple[Any, ...]:
        method = "ICapeThermoMaterialObject.GetComponentConstant"
        return _row(self.target.call(method, (name,), ids))

    def calculate_pure(self, name: str, value: float) -> Vector:
        puts = self.calls.put("temperature", None), self.calls.put("pressure", None)
        batch = batches.of_steps(*puts, *self.calls.pure(name, tuple(self.shape.compounds)))
        return batch.array(batch.run(self.target, _TWO(*pure_conditions10(name, value))))

    def put_pure(self, name: str, values: Vector, phase: str | None) -> None:
        batches.of_steps(self.calls.put_pure(name, phase, len(values))).run(
            self.target, as_bytes(values)
        )


def _row(values: Any) -> tuple[Any, ...]:
    """Hosts also send a bare value for one compound, and UNDEFINED for none."""
    return values if isinstance(values, tuple) else () if values is None else (values,)


def as_bytes(values: float | Vector) -> bytes:
    if isinstance(values, np.ndarray):
        return values.astype(np.float64, copy=False).tobytes()
    return _ONE(values)


@cache
def _compounds(names_id: float) -> Compounds:
    return Compounds(gateway.names_of(names_id))
