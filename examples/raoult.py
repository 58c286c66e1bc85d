import numpy as np

from capebridge import PropertyPackage, Vector


class Raoult(PropertyPackage):
    """An ideal gas over an ideal solution."""

    compounds = ("benzene", "toluene")

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return np.log(self.vapor_pressure(T) / P) if phase == "liquid" else np.zeros(len(x))

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        condensing = self.heat_of_vaporization(T) if phase == "liquid" else 0
        return float(x @ (self.ideal_gas_enthalpy(T) - condensing))
