"""The one door through which the shim calls Python. No exception passes it."""

import traceback
from collections.abc import Callable
from typing import Any

from capebridge.bridge import host, messages
from capebridge.bridge.component import CapeObject
from capebridge.bridge.debugging.aids import aided
from capebridge.bridge.model_component import ModelComponent
from capebridge.bridge.property_package import PackageComponent
from capebridge.bridge.unit_operation import UnitOperation
from capebridge.standard.errors import CapeBridgeError, NotSupportedError, SetupError
from capebridge.unit.failures import describe

PROTOCOL = 1
"""A registration holds a copy of the shim, so later releases must still speak this."""

Reply = tuple[Any, ...]
"""(None, value), or (the CAPE-OPEN error's name, description, traceback, *details)."""

# Hosts ask for much that a model need not have. That is not what its author looks for.
_ROUTINE = ("ECapeNoImpl", "ECapeBadInvOrder")


def connect(protocol: int, run_address: int, shim: Any, is_embedded: bool) -> Callable[..., Reply]:
    """Called when the shim has started Python or found it running."""
    if protocol != PROTOCOL:
        raise SetupError(
            "This model was registered by a newer capebridge than the one now installed. "
            "Run `capebridge register` again."
        )
    host.attach(shim, run_address)
    if is_embedded:
        messages.install()
    return aided(call)


def call(target: CapeObject | None, operation: str, *arguments: Any) -> Reply:
    """Runs an operation such as "ICapeUnit.Calculate". With no target, creates a component."""
    try:
        if target is None:
            kind = UnitOperation if operation == UnitOperation.twin else PackageComponent
            return None, kind.registered(*arguments)
        if operation not in target.operations:
            raise NotSupportedError(f"{operation} is not offered.")
        with messages.sent_to(target.outbox):
            return None, getattr(target, target.operations[operation])(*arguments)
    except BaseException as error:
        reply = _failure(error, operation)
        if isinstance(target, ModelComponent) and reply[0] not in _ROUTINE:
            target.last_error = f"{reply[1]}\n\n{reply[2]}"
        return reply


def _failure(error: BaseException, operation: str) -> Reply:
    description, trace = describe(error), "".join(traceback.format_exception(error))
    if isinstance(error, CapeBridgeError):
        return error.cape_error, description, trace, *error.details
    name = "ECapeSolvingError" if operation == "ICapeUnit.Calculate" else "ECapeUnknown"
    return name, description, trace
