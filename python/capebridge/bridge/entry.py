"""The entry points through which the shim calls Python. No exception passes them."""

import ctypes
import threading
import traceback
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from capebridge.bridge.aids import aided
from capebridge.bridge.host import gateway, messages
from capebridge.bridge.served.base import ServedObject
from capebridge.bridge.served.kinds import served_class
from capebridge.bridge.served.model import ServedModel
from capebridge.loading.failures import describe
from capebridge.standard.errors import CapeBridgeError, NotSupportedError, SetupError

if TYPE_CHECKING:
    from capebridge.bridge.served.package import ServedPackage

PROTOCOL = 2
"""A registration holds a copy of the shim, so later releases must still speak this."""

Reply = tuple[Any, ...]
"""(None, value), or (the CAPE-OPEN error's name, description, traceback, *details)."""
EntryPoints = tuple[Callable[..., Reply], int, int]
"""`call`, and the addresses of the two shortcuts or 0. The first release's shim knows only one."""

# Hosts ask for much that a model need not have. Such errors are not kept as its last one.
_ROUTINE_ERRORS = ("ECapeNoImpl", "ECapeBadInvOrder")
# Unlike 1, this is not what ctypes may happen to return after a callback has raised.
_DONE = 0x600D
_MOST_THREADS_KEPT = 256

_connecting = threading.Lock()
_entry_points: list[EntryPoints] = []
_unreported: dict[int, BaseException] = {}
"""Each thread's failure in the shortcut, until the ordinary call that follows it."""


def connect(protocol: int, *arguments: Any) -> EntryPoints:
    """Called when the shim has started Python or found it running."""
    if protocol != PROTOCOL:
        raise SetupError(
            "This model was registered by another capebridge than the one now installed. "
            "Run `capebridge register` again."
        )
    with _connecting:  # Threads that create their first units at once all come here.
        if not _entry_points:
            _entry_points.append(_attach(*arguments))
    return _entry_points[0]


def connect_separately(
    shim: Any, run_batch: Any, release: Callable[[int], object]
) -> Callable[..., Reply]:
    """For a process of our own, whose `shim` calls back over a channel. Returns `call`."""
    _Thread.is_known = True  # Its threads are Python's own.
    gateway.attach_functions(shim, run_batch, release)
    messages.install()
    return aided(call)


def _attach(shim: Any, is_embedded: bool) -> EntryPoints:
    gateway.attach(shim)
    if is_embedded:
        messages.install()
    # A trace or a debugger must see every call, so there is then no shortcut.
    if (aided_call := aided(call)) is not call:
        return aided_call, 0, 0
    first, second = (ctypes.cast(each, ctypes.c_void_p).value or 0 for each in _SHORTCUTS)
    return call, first, second


def call(target: ServedObject | None, operation: str, *arguments: Any) -> Reply:
    """Runs an operation such as "ICapeUnit.Calculate". With no target, creates a component."""
    try:
        if not _thread.is_known:
            _thread.keep_state()
        if threading.get_ident() in _unreported:
            raise _unreported.pop(threading.get_ident())
        if target is None:
            return None, served_class(operation).registered(*arguments)
        if operation not in target.operations:
            raise NotSupportedError(f"{operation} is not offered.")
        method = getattr(target, target.operations[operation])
        return None, messages.sent_to(target.outbox, lambda given: method(*given), arguments)
    except BaseException as error:
        reply = failure(error, operation)
        if isinstance(target, ServedModel) and reply[0] not in _ROUTINE_ERRORS:
            target.last_error = f"{reply[1]}\n\n{reply[2]}"
        return reply


def _shortcut(target: ServedModel, address: int) -> int:
    """Calculate, or CalcAndGetLnPhi. See dotnet/Engines/Embedded/Shortcut.cs."""
    return _attempt(target, target.shortcut, address)


def _properties_shortcut(target: "ServedPackage", names_id: float, label_id: float) -> int:
    return _attempt(target, target.properties_shortcut, (names_id, label_id))


def _attempt(target: ServedModel, action: Callable[[Any], bool], argument: object) -> int:
    """Unless this succeeds, the shim makes the ordinary call next, which reports any error."""
    try:
        if not _thread.is_known:
            _thread.keep_state()
        return _DONE if messages.sent_to(target.outbox, action, argument) else 0
    except BaseException as error:
        _unreported[threading.get_ident()] = error
        return 0


_SHORTCUTS = (
    ctypes.CFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_void_p)(_shortcut),
    ctypes.CFUNCTYPE(ctypes.c_int, ctypes.py_object, ctypes.c_double, ctypes.c_double)(
        _properties_shortcut
    ),
)


class _Thread(threading.local):
    """Python makes and discards a state for a host's thread at each call, unless it is kept."""

    is_known = False
    kept: list[int] = []  # noqa: RUF012

    def keep_state(self) -> None:
        self.is_known = True
        # Nothing tells us when the thread ends, so each kept state costs some 20 kB for good.
        if len(self.kept) < _MOST_THREADS_KEPT:
            self.kept.append(ctypes.pythonapi.PyGILState_Ensure())


_thread = _Thread()


def failure(error: BaseException, operation: str) -> Reply:
    description, trace = describe(error), "".join(traceback.format_exception(error))
    if isinstance(error, CapeBridgeError):
        return error.cape_error, description, trace, *error.details
    name = "ECapeSolvingError" if operation == "ICapeUnit.Calculate" else "ECapeUnknown"
    return name, description, trace
