"""Monitors: models that read a solved flowsheet and change nothing in it."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from capebridge.members import Model, declare, refuse_mistakes
from capebridge.properties import Stream
from capebridge.standard.errors import InputError
from capebridge.unit.layout import layout_of


@dataclass(frozen=True)
class SolvedFlowsheet:
    """Every mapping is read-only, and by name."""

    streams: Mapping[str, Stream]
    feeds: Mapping[str, Stream]
    products: Mapping[str, Stream]
    """The material streams that enter no unit."""
    signals: Mapping[str, Mapping[str, Any]]
    """The values of energy and information streams."""
    units: Mapping[str, Mapping[str, Any]]
    """Each unit's parameters."""
    energy_added: Mapping[str, float]
    """Each unit's heat and work, W."""
    folder: Path
    """Where the flowsheet's file is. In a simulator, where the monitor's own file is."""
    inlets: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each unit, the name of the stream on each connected inlet."""
    outlets: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


class Monitor(Model):
    """Declare parameters and reports as for a unit, and write `observe`."""

    def __init_subclass__(cls, abstract: bool = False, **options: Any) -> None:
        super().__init_subclass__(**options)
        mistakes = declare(cls, abstract, reserved=("observe",))
        if cls.observe is Monitor.observe and not abstract:
            mistakes.append("There is no observe method. Add `def observe(self, flowsheet):`.")
        refuse_mistakes(cls, mistakes)

    @abstractmethod
    def observe(self, flowsheet: SolvedFlowsheet) -> None:
        """Sets this monitor's outputs and reports."""


def run_monitor(monitor: Monitor, flowsheet: SolvedFlowsheet) -> None:
    """By the same rules in every host. A failure leaves no results, and saved state as it was."""
    values, layout = vars(monitor), layout_of(monitor)
    before = {name: each.copied(values[name]) for name, each in layout.saved.items()}
    values.update(layout.no_results)
    for name, parameter in layout.inputs.items():
        if parameter.lacks(values[name]):
            raise InputError(f"The parameter {name} has no value. Give it one.")
    monitor._capebridge_stage = "calculating"
    try:
        monitor.observe(flowsheet)
        for name, each in layout.saved.items():
            each.copied(values[name])  # Refuses now what would otherwise fail the host's Save.
    except BaseException:
        values.update(before | layout.no_results)
        raise
    finally:
        monitor._capebridge_stage = "idle"
