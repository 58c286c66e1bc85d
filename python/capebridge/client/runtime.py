"""Loads the shim into this Python, and creates components through it.

It runs on .NET Framework under Windows, and on Mono elsewhere.
"""

import atexit
import ctypes
import os
import sys
import threading
import warnings
from typing import Any

from capebridge.bridge import binaries
from capebridge.bridge.binaries import require_windows
from capebridge.bridge.host import gateway
from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.separate.address import Remote
from capebridge.interpreter import python_program
from capebridge.standard.errors import InputError, SetupError
from capebridge.text import suggest

_loading = threading.Lock()


def load_shim() -> None:
    """pythonnet's own PYTHONNET_RUNTIME variable can choose another runtime."""
    with _loading:
        if gateway.is_attached():
            return
        binaries.require_shim()
        if sys.platform == "win32":
            # Most components need a single-threaded apartment, and .NET would choose the other.
            windows: Any = ctypes
            windows.windll.ole32.CoInitialize(None)
        else:
            # Otherwise Mono's collector, started on another thread, waits for this one to return
            # from Python, and hangs if this one is waiting for that thread.
            os.environ.setdefault("MONO_THREADS_SUSPEND", "preemptive")
        try:
            import pythonnet

            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Hosting Mono versions before")
                pythonnet.load()
        except Exception as error:
            cure = "" if sys.platform == "win32" else " Install Mono (Debian: mono-devel)."
            raise SetupError(f"No .NET runtime could be started.{cure} ({error})") from error
        # These shutdowns take seconds, can hang, and are of no use to a process that is ending.
        atexit.unregister(pythonnet.unload)
        if stop_mono := getattr(sys.modules.get("clr_loader.mono"), "_release", None):
            atexit.unregister(stop_mono)
        import clr

        clr.AddReference(str(binaries.BINARIES / "CapeOpenShim.dll"))
        from CapeBridge import HostGateway

        HostGateway.Open()


def expose(peer: object, owner: str = "The host") -> HostObject:
    load_shim()
    return HostObject.expose(peer, owner)


def create(prog_id: str) -> HostObject:
    require_windows()
    load_shim()
    return HostObject.create(prog_id)


def from_manager(manager: HostObject, lister: str, getter: str, name: str | None) -> HostObject:
    """One of a manager's packages, by its two methods. With no name, it must have only one."""
    names = manager.call(lister) or ()
    chosen = [each for each in names if name is None or each.casefold() == name.casefold()]
    if len(chosen) != 1:
        hint = suggest(name or "", names)
        raise InputError(f"Name one of the packages of {manager.owner}. {hint}")
    return manager.child(getter, chosen[0])


def remote(twin: str, address: Remote) -> HostObject:
    """A model on a server. The shim connects at the first call."""
    if not address.model:
        raise InputError(f"Name one of the server's models, as in {address}/Class.")
    load_shim()
    return HostObject.unregistered(twin, address.settings | {"Name": address.model})


def separate(twin: str, model: str, name: str, worker: str) -> HostObject:
    """A model in another process of this Python, which the module `worker` starts."""
    load_shim()
    settings = {"Engine": "separate", "Python": python_program(), "SearchPath": "|".join(sys.path)}
    return HostObject.unregistered(
        twin, settings | {"Worker": worker, "Model": model, "Name": name}
    )
