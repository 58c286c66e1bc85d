"""Runs a flowsheet's monitors on a read-only view of its solution."""

import copy
from collections.abc import Mapping
from types import MappingProxyType

from capebridge.flowsheet.model import Solution
from capebridge.flowsheet.results.closure import energy_added
from capebridge.loading.failures import describe
from capebridge.standard.errors import ConvergenceError
from capebridge.unit.layout import layout_of
from capebridge.unit.monitor import SolvedFlowsheet, run_monitor
from capebridge.unit.ports import Socket


def observe(solution: Solution) -> None:
    if not solution.flowsheet.monitors:
        return
    view = monitors_view(solution)
    for name, template in solution.flowsheet.monitors.items():
        monitor = copy.deepcopy(template)
        try:
            run_monitor(monitor, view)
        except (Exception, SystemExit) as error:
            raise ConvergenceError(f"The monitor {name} failed. {describe(error)}") from error
        solution.monitors[name] = monitor


def monitors_view(solution: Solution) -> SolvedFlowsheet:
    flowsheet, products = solution.flowsheet, set(solution.flowsheet.products)
    streams = {k: copy.copy(v) for k, v in solution.materials.items()}
    values = {
        k: {name: getattr(unit, name) for name in layout_of(unit).parameters}
        for k, unit in solution.units.items()
    }
    return SolvedFlowsheet(
        streams=MappingProxyType(streams),
        feeds=MappingProxyType({k: v for k, v in streams.items() if k in flowsheet.feeds}),
        products=MappingProxyType({k: v for k, v in streams.items() if k in products}),
        signals=MappingProxyType({k: MappingProxyType(v) for k, v in solution.signals.items()}),
        units=MappingProxyType({k: MappingProxyType(v) for k, v in values.items()}),
        energy_added=MappingProxyType(
            {name: energy_added(name, solution) for name in solution.units}
        ),
        folder=flowsheet.path.parent,
        inlets=MappingProxyType({k: _by_port(v.inlets) for k, v in flowsheet.blocks.items()}),
        outlets=MappingProxyType({k: _by_port(v.outlets) for k, v in flowsheet.blocks.items()}),
    )


def _by_port(streams: Mapping[Socket, str]) -> Mapping[str, str]:
    return MappingProxyType({socket.name: stream for socket, stream in streams.items()})
