"""The checks of a monitor. docs/checking.md lists them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from capebridge.bridge.served.monitor import ServedMonitor
from capebridge.checks import subject
from capebridge.checks.rows import AGREEMENT, NotApplicable, Row, require, run_checks
from capebridge.checks.unit.cases import default_feed
from capebridge.client.monitor import monitor_via_shim
from capebridge.loading.references import ModelReference
from capebridge.unit.layout import layout_of
from capebridge.unit.monitor import Monitor, SolvedFlowsheet, run_monitor


@dataclass
class _Subject(subject.Subject):
    flowsheet: Any = None

    def observed(self) -> Monitor:
        def observe(monitor: Monitor) -> Monitor:
            run_monitor(monitor, self.flowsheet)
            return monitor

        return self.directly(observe)


def check_monitor(
    model: type[Monitor],
    reference: ModelReference,
    used: Monitor | None = None,
    flowsheet: SolvedFlowsheet | None = None,
) -> Iterator[Row]:
    """`used` is the flowsheet's own instance."""
    values = {name: getattr(used, name) for name in layout_of(model).inputs} if used else {}
    seen = flowsheet or _heated_feed()
    subjects = [
        _Subject(ServedMonitor, model, reference, values, is_old, not flowsheet, flowsheet=seen)
        for is_old in (False, True)
    ]
    return run_checks(_CHECKS, subjects)


def _heated_feed() -> SolvedFlowsheet:
    feed = default_feed()
    product, duty = feed.heated(5e3), 5e3
    return SolvedFlowsheet(
        streams={"feed": feed, "product": product},
        feeds={"feed": feed},
        products={"product": product},
        signals={},
        units={"heater": {"duty": duty}},
        energy_added={"heater": duty},
        folder=Path.cwd(),
        inlets={"heater": {"feed": "feed"}},
        outlets={"heater": {"product": "product"}},
    )


def _observation(trial: _Subject) -> None:
    """The lent streams refuse every change."""
    expected, proxy = trial.observed(), monitor_via_shim(trial.instance(), trial.is_old)
    run_monitor(proxy, trial.flowsheet)
    # A simulator's duties come from enthalpy balances, so one of zero is not exact.
    negligible = 1e-9 * max(map(abs, [1, *trial.flowsheet.energy_added.values()]))
    for name, parameter in layout_of(expected).parameters.items():
        found, wanted = getattr(proxy, name), getattr(expected, name)
        if parameter.output and isinstance(wanted, float | np.ndarray):
            require(
                np.shape(found) == np.shape(wanted)
                and np.allclose(found, wanted, AGREEMENT, negligible, equal_nan=True),
                f"Through the monitoring interface {name} is {found}, not {wanted}.",
            )


def _reports(trial: _Subject) -> None:
    monitor = trial.observed()
    if not layout_of(monitor).reports:
        raise NotApplicable
    for name in layout_of(monitor).reports:
        require(getattr(monitor, name).strip(), f"{name} is empty. Set self.{name} in observe().")


_CHECKS = {
    "identification": subject.identification,
    "observation": _observation,
    "reports": _reports,
    "parameters": subject.parameter_table,
    "save and load": subject.save_and_load,
}
