"""Starts and ends a component, as a simulator does."""

import weakref
from collections.abc import Iterable
from contextlib import suppress

from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.client.runtime import expose
from capebridge.client.services import Context

USUAL_START = ("InitNew", "context", "Initialize")


def take_steps(component: HostObject, steps: Iterable[str]) -> None:
    """Makes the calls of USUAL_START in any order, as far as the component offers them."""
    for step in steps:
        interface = "IPersistStreamInit" if step == "InitNew" else "ICapeUtilities"
        if not component.supports(interface):
            continue
        if step == "context":
            # Many components have no use for a context, and say so with an error.
            with expose(Context("capebridge")) as context, suppress(HostError):
                component.call("ICapeUtilities.set_simulationContext", context.handle)
        else:
            component.call(f"{interface}.{step}")


def start(component: HostObject, user: object) -> "weakref.finalize[..., object]":
    """Initialises a new component. Calling the result ends it, as does the end of `user`."""
    try:
        take_steps(component, USUAL_START)
    except BaseException:
        component.release()
        raise
    return weakref.finalize(user, end, component)


def end(component: HostObject) -> None:
    """Terminates and releases a component."""
    with component:
        for method in ("ICapeThermoMaterialContext.UnsetMaterial", "ICapeUtilities.Terminate"):
            if component.supports(method.partition(".")[0]):
                with suppress(HostError):
                    component.call(method)
