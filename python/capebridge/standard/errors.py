"""Our exceptions, each with the CAPE-OPEN error that a simulator sees for it.

The HRESULT of each error stands in dotnet/Interop/Enums.cs alone.
"""

import math


class CapeBridgeError(Exception):
    """Base of every error that capebridge raises on purpose."""

    cape_error = "ECapeUnknown"

    @property
    def details(self) -> tuple[object, ...]:
        """The values that this error's own CAPE-OPEN interface offers."""
        return ()


class DefinitionError(CapeBridgeError, TypeError):
    """A model's class is written wrongly."""

    cape_error = "ECapeImplementation"


class InputError(CapeBridgeError, ValueError):
    """A value, name, connection or file cannot be accepted."""

    cape_error = "ECapeInvalidArgument"


class BadNumberError(InputError):
    """A flow, specification or signal is negative or not finite, which suggests a model's bug."""


class BoundsError(InputError):
    """A number lies outside its bounds."""

    cape_error = "ECapeOutOfBounds"

    def __init__(
        self,
        message: str,
        value: float = math.nan,
        lower: float = math.nan,
        upper: float = math.nan,
    ) -> None:
        super().__init__(message)
        self.value, self.lower, self.upper = value, lower, upper

    @property
    def details(self) -> tuple[object, ...]:
        return float(self.value), float(self.lower), float(self.upper)


class ModelError(CapeBridgeError, RuntimeError):
    """A model broke a rule, such as leaving an outlet unset or writing to a feed."""

    cape_error = "ECapeInvalidOperation"


class FeedWriteError(ModelError):
    """A model tried to change what it may only read."""


class FixedArrayNote(str):
    """A note on numpy's error for a write to the array of a stream or parameter."""


class MissingInputNote(str):
    """A note on a script's error, which says what to connect or give."""


class ThermoError(CapeBridgeError, RuntimeError):
    """A flash or a property calculation gave no trustworthy answer."""

    cape_error = "ECapeComputation"


class NotAvailableError(ThermoError):
    """The thermodynamics lacks a property. `partial` holds the values that it does have."""

    cape_error = "ECapeThrmPropertyNotAvailable"

    def __init__(self, message: str, partial: object = None) -> None:
        super().__init__(message)
        self.partial = partial

    @property
    def details(self) -> tuple[object, ...]:
        return (self.partial,)


class NoRootError(ThermoError):
    """Raised by a package's method to say that the phase asked for does not exist at that state."""


class ThermoWarning(UserWarning):
    """Results may be poor, as when binary parameters are missing or data are extrapolated."""


class InputWarning(UserWarning):
    """A value was accepted in a sense that its writer may not have meant."""


class ConvergenceError(CapeBridgeError, RuntimeError):
    """Equations, a recycle or a design specification did not converge."""

    cape_error = "ECapeSolvingError"


class CallOrderError(CapeBridgeError, RuntimeError):
    """The host called at a time when the call is not allowed."""

    cape_error = "ECapeBadInvOrder"

    def __init__(self, message: str, required_operation: str = "") -> None:
        super().__init__(message)
        self.required_operation = required_operation

    @property
    def details(self) -> tuple[object, ...]:
        return (self.required_operation,)


class NotSupportedError(CapeBridgeError, NotImplementedError):
    """The host asked for something optional that this component does not offer."""

    cape_error = "ECapeNoImpl"


class PersistenceError(CapeBridgeError, ValueError):
    """State cannot be saved, or saved state cannot be read."""

    cape_error = "ECapePersistence"


class SetupError(CapeBridgeError, RuntimeError):
    """This computer or installation lacks something that a command needs."""

    cape_error = "ECapeFailedInitialisation"


class LegacyError(CapeBridgeError, RuntimeError):
    """A Fortran routine or a GAMS run failed."""

    cape_error = "ECapeSolvingError"
