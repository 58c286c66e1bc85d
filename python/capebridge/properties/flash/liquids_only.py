"""The flash where no vapour is allowed, as when a host asks for the properties of a liquid.

A host may ask far above the bubble point. There the search for a second liquid can run into the
gas, which must not be given out as a liquid.
"""

from capebridge.properties.flash.fluid import Fluid
from capebridge.properties.flash.kernels.cubic import LIQUID
from capebridge.properties.flash.kernels.model import State, alone
from capebridge.properties.flash.memory import Memory
from capebridge.properties.flash.naming import reduced_densities, vapor_of
from capebridge.standard.errors import NotAvailableError, ThermoError

_CLEARLY_BOILING = 0.01
"""A vapour fraction."""


def isothermal(fluid: Fluid, T: float, P: float, memory: Memory) -> State:
    """A liquid that would boil rather than split is left whole, as a superheated liquid."""
    try:
        state = fluid.isothermal(T, P)
        if not _holds_gas(fluid, state):
            return state
    except ThermoError as error:
        if isinstance(error, NotAvailableError) or fluid.package._only_phase:
            raise
    with_vapor = Fluid(fluid.package, fluid.answers.padded(fluid.z))
    true = with_vapor.isothermal(T, P)
    vapor = vapor_of(with_vapor, true, memory)
    if vapor is None:
        return true
    if len(true.x) > 2 and true.amounts[vapor] < _CLEARLY_BOILING:
        raise ThermoError("The liquid is two liquids that boil, but no vapour is allowed.")
    return alone(T, P, LIQUID, fluid.z)


def without_gas(fluid: Fluid, state: State) -> State:
    if _holds_gas(fluid, state):
        raise ThermoError(f"The liquid boils at {state.T:.8g} K, but no vapour is allowed.")
    return state


def _holds_gas(fluid: Fluid, state: State) -> bool:
    return len(state.x) > 1 and min(reduced_densities(fluid, state)) < 1
