"""A CAPE-OPEN monitor behind a Monitor of ours."""

import copy
import types
from collections.abc import Callable
from pathlib import Path

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.served.monitor import ServedMonitor
from capebridge.client import parameters, runtime
from capebridge.client.lent_flowsheet import lent_flowsheet
from capebridge.client.life_cycle import end, take_steps
from capebridge.members.snapshot import Mismatch, capture, declarations
from capebridge.unit.layout import layout_of
from capebridge.unit.monitor import Monitor, SolvedFlowsheet


def monitor_via_shim(monitor: Monitor, thermo10_only: bool = False) -> Monitor:
    """The same model, reached only through the shim and the standard's interfaces."""
    name = type(monitor).__name__

    def create(folder: Path) -> HostObject:
        return runtime.expose(ServedMonitor(name, copy.deepcopy(monitor), folder), name)

    return monitor_proxy(monitor, create, thermo10_only)


def monitor_proxy(
    monitor: Monitor, create: Callable[[Path], HostObject], thermo10_only: bool = False
) -> Monitor:
    """A monitor of the same shape. Each observation has a new component, as in a simulator."""

    def observe(self: Monitor, flowsheet: SolvedFlowsheet) -> None:
        component = create(flowsheet.folder)
        try:
            with lent_flowsheet(flowsheet, thermo10_only) as context:
                take_steps(component, ("InitNew", "Initialize"))
                component.call("ICapeUtilities.set_simulationContext", context.handle)
                _observe_through(component, self)
        finally:
            end(component)

    body = {**declarations(capture(monitor, Mismatch())), "observe": observe}
    cls = types.new_class(type(monitor).__name__, (Monitor,), exec_body=lambda s: s.update(body))
    proxy: Monitor = cls()
    vars(proxy).update({name: getattr(monitor, name) for name in layout_of(monitor).inputs})
    return proxy


def _observe_through(component: HostObject, proxy: Monitor) -> None:
    layout = layout_of(proxy)
    given = {name: getattr(proxy, name) for name in layout.inputs}
    parameters.send_parameters(component, given)
    for name in component.call("ICapeUnitReport.reports"):
        text = parameters.read_report(component, name)  # Producing a report runs the monitor.
        if name in layout.reports:
            setattr(proxy, name, text)
    vars(proxy).update(parameters.read_outputs(component, layout.parameters))
