"""A component's equation set object (ESO), solved by our own solver."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.client import parameters, runtime
from capebridge.client.life_cycle import USUAL_START, end, take_steps
from capebridge.properties import Stream, Thermo, Vector
from capebridge.standard.errors import InputError
from capebridge.unit.equations.free_variables import solve_with_fixed
from capebridge.unit.equations.port_variables import needs_enthalpy

ESO = "ICapeNumericESO"


def solve_installed_equations(progid: str, **values: Any) -> Vector:
    """All variables of an installed component that needs no streams. Keywords set parameters."""
    component = runtime.create(progid)
    try:
        take_steps(component, USUAL_START)
        parameters.set_by_name(component, parameters.declared_parameters(component), values)
        return solve_with_fixed(ComEquations(component), ())
    finally:
        end(component)


def solve_unit_equations(
    component: HostObject,
    ports: Mapping[str, HostObject],
    feeds: Mapping[str, Stream],
    outlets: Mapping[str, Thermo],
) -> dict[str, Stream]:
    """The products of a connected unit. Each feed fixes its port's flows, P, and T or h."""
    equations, fixed = ComEquations(component), {}
    # A unit that has already fixed its feeds, or has no variables for them, needs nothing.
    if np.count_nonzero(equations.lower < equations.upper) > equations.equation_count:
        for name, feed in feeds.items():
            second = (
                ("specificEnthalpy", feed.h) if needs_enthalpy(feed) else ("temperature", feed.T)
            )
            for quantity, value in (("pressure", feed.P), second):
                fixed[equations.position(ports[name], quantity)] = value
            for compound, flow in zip(feed.compounds, feed.flows, strict=True):
                fixed[equations.position(ports[name], "flowrate", compound)] = float(flow)
        equations.fix(fixed)
    x = solve_with_fixed(equations, fixed)
    return {name: _product(equations, x, ports[name], thermo) for name, thermo in outlets.items()}


def _product(equations: "ComEquations", x: Vector, port: HostObject, thermo: Thermo) -> Stream:
    flows = x[[equations.position(port, "flowrate", each) for each in thermo.compounds]]
    T, P = (x[equations.position(port, each)] for each in ("temperature", "pressure"))
    flows[np.abs(flows) < 1e-12 * np.abs(flows).max()] = 0
    stream, share = thermo.flash(flows, T=T, P=P), None
    with suppress(HostError):  # Not every unit has this variable.
        share = x[equations.position(port, "VaporFraction")]
    if share is None or not stream.flow or abs(share - stream.vapor_fraction) < 1e-6:
        return stream
    return thermo.flash(flows, P=P, h=x[equations.position(port, "specificEnthalpy")])


class ComEquations:
    def __init__(self, component: HostObject) -> None:
        if not component.supports(ESO):
            raise InputError(f"{component.owner} offers no equation set.")
        self._component = component
        count, self.equation_count = (component.call(f"{ESO}.GetNum{k}") for k in ("Vars", "Eqns"))
        self.guess = self._numbers("GetAllVariables", count)
        if not np.isfinite(self.guess).all():
            raise InputError(f"{component.owner} has no first value for some of its variables.")
        lower, upper = (self._numbers(f"Get{side}Bounds", count) for side in ("Lower", "Upper"))
        # "No bound" is NaN by the standard, and elsewhere a huge number.
        self.lower = np.where(lower > -1e30, lower, -np.inf)
        self.upper = np.where(upper < 1e30, upper, np.inf)
        self.scale = np.maximum(np.abs(self.guess), 1.0)
        self._first = 1
        """The index of the first variable. Every equation has an entry, so the rows tell."""
        with component.child(f"{ESO}.GetJacobianStruct") as matrix:
            if matrix.call("ICapeNumericMatrix.QueryType") == "CAPE_UNSTRUCTURED":
                self._first = min(self._structure(matrix)[0], default=1)

    def position(self, port: HostObject, quantity: str, compound: str | None = None) -> int:
        index: int = port.call("ICapeUnitPortVariables.Variable", quantity, compound) - self._first
        if not 0 <= index < len(self.guess):
            raise HostError(f"{port.owner} gives no variable for a port's {quantity}.")
        return index

    def fix(self, values: Mapping[int, float]) -> None:
        if values:
            indices = [int(each + self._first) for each in values]
            self._component.call(f"{ESO}.SetFixedVariables", indices, list(values.values()))
            self.guess[list(values)] = list(values.values())

    def residuals(self, x: Vector) -> Vector:
        self._component.call(f"{ESO}.SetAllVariables", x)
        residuals = self._numbers("GetAllResiduals", self.equation_count)
        if not np.isfinite(residuals).all():
            raise HostError(f"{self._component.owner} gave a residual that is not finite.")
        return residuals

    def jacobian(self, x: Vector) -> Any:
        from scipy import sparse

        self._component.call(f"{ESO}.SetAllVariables", x)
        shape = self.equation_count, len(x)
        with self._component.child(f"{ESO}.GetAllJacobianValues") as matrix:
            kind, order, values, is_symmetric = (
                matrix.call(f"ICapeNumericMatrix.{each}")
                for each in ("QueryType", "QueryOrdering", "GetValues", "QuerySymmetric")
            )
            try:
                values = np.array(values, np.float64)
                if not np.isfinite(values).all():
                    raise ValueError("it has a value that is not finite")
                if kind == "CAPE_FULL" and order in ("CAPE_ROW", "CAPE_COLUMN"):
                    return sparse.csr_array(
                        values.reshape(shape, order="C" if order == "CAPE_ROW" else "F")
                    )
                if kind != "CAPE_UNSTRUCTURED" or is_symmetric:
                    raise ValueError("only full matrices and whole lists of entries can be read")
                rows, columns = (np.array(each) - self._first for each in self._structure(matrix))
                return sparse.csr_array((values, (rows, columns)), shape)
            except (TypeError, ValueError) as error:
                raise HostError(
                    f"The Jacobian of {matrix.owner} cannot be used: {error}."
                ) from None

    def _structure(self, matrix: HostObject) -> list[tuple[int, ...]]:
        return [each or () for each in matrix.call("ICapeNumericUnstructuredMatrix.GetStructure")]

    def _numbers(self, method: str, count: int) -> Vector:
        values = np.array(self._component.call(f"{ESO}.{method}") or (), np.float64)
        if values.shape != (count,):
            raise HostError(
                f"{self._component.owner}'s {method} gave {values.size} of {count} values."
            )
        return values
