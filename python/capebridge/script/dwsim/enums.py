"""DWSIM's enumerations, with its own numbers."""

from enum import IntEnum

from capebridge.script.dwsim.state import PH, TP

_PS = ("pressure", "entropy")
_P_VAPOR, _T_VAPOR = ("pressure", "phaseFraction"), ("temperature", "phaseFraction")


class StreamSpec(IntEnum):
    Temperature_and_Pressure = 0
    Pressure_and_Enthalpy = 1
    Pressure_and_Entropy = 2
    Pressure_and_VaporFraction = 3
    Temperature_and_VaporFraction = 4


SPECS = {"PT": TP, "PH": PH, "PS": _PS, "PVF": _P_VAPOR, "TVF": _T_VAPOR}
"""What each StreamSpec fixes, in their order, under the names that SetFlashSpec takes."""


class FlashSpec(IntEnum):
    P = 0
    T = 1
    S = 2
    H = 3
    VAP = 6


FIXED_BY: dict[int, str] = dict(
    zip(FlashSpec, ("pressure", "temperature", "entropy", "enthalpy", "phaseFraction"), strict=True)
)


class FlashCalculationType(IntEnum):
    PressureTemperature = 0
    PressureEnthalpy = 1
    PressureEntropy = 2
    PressureVaporFraction = 5
    TemperatureVaporFraction = 6


CALCULATIONS: dict[int, tuple[str, str]] = dict(
    zip(
        FlashCalculationType,
        (("pressure", "temperature"), PH, _PS, _P_VAPOR, _T_VAPOR),
        strict=True,
    )
)


class Phase(IntEnum):
    Liquid = 0
    Liquid1 = 1
    Liquid2 = 2
    Liquid3 = 3
    Aqueous = 4
    Vapor = 5
    Solid = 6
    Mixture = 7


class State(IntEnum):
    Liquid = 0
    Vapor = 1


class FlowSpec(IntEnum):
    Mass = 0
    Mole = 1
    Volumetric = 2


class MessageType(IntEnum):
    Information = 0
    Warning = 1
    GeneralError = 2
    Tip = 3
    Other = 4
