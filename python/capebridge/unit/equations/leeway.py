"""Whether variables that the equations leave free matter to a unit's results.

The composition of a stream with no flow does not, and nor does the datum of a network's pressures.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from capebridge.properties.state import Vector
from capebridge.standard.errors import CapeBridgeError
from capebridge.unit import log
from capebridge.unit.equations import newton
from capebridge.unit.equations.equation_set import EquationSet
from capebridge.unit.layout import layout_of
from capebridge.unit.material_links import InletStream, OutletStream
from capebridge.unit.run import links_of

_SAME = 1e-7
"""Relative. The two solutions are 1 % of a scale apart."""


class _Results(NamedTuple):
    flows: Vector
    """A row for each material outlet."""
    states: Vector
    """For each of them, ln T, ln P and the vapour fraction."""
    outputs: dict[str, Any]
    """Output parameters, and the values of energy and information outlets."""


def is_harmless(unit: Any, equations: EquationSet, x: Vector) -> bool:
    """Whether `x` is one of a line of solutions, and another on it gives the same results.

    Beside an empty outlet the outputs may differ, with a warning: they may describe what is absent.
    """
    here = newton.Linearisation(equations, x)
    if not here.error(equations.residuals(x)) < equations.tolerance:
        return False
    if (other := newton.solution_beside(equations, x, here)) is None:
        return False
    try:
        second, first = (_results_at(unit, equations, each) for each in (other, x))
    except (CapeBridgeError, *newton.TRIAL_FAILURES):
        return False
    feeds = [each.flow for each in links_of(unit).values() if isinstance(each, InletStream)]
    is_idle = bool(feeds) and not any(feeds) and first.flows.sum() < equations.tolerance
    least = math.inf if is_idle else _SAME * max(sum(feeds), first.flows.sum())
    is_empty = first.flows.sum(axis=1) <= least
    if (np.abs(first.flows - second.flows) > least).any():
        return False
    if (np.abs(first.states - second.states)[~is_empty] > _SAME).any():
        return False
    loose = [k for k, v in first.outputs.items() if _differ(v, second.outputs.get(k))]
    if loose and is_empty.any():
        log.LOG.warning("The equations do not fix %s while an outlet is empty.", ", ".join(loose))
        return True
    return not loose and bool(first.outputs or len(first.flows))


def _results_at(unit: Any, equations: EquationSet, x: Vector) -> _Results:
    """Runs `results` as a trial, which leaves no messages, outputs or saved values behind."""
    values, layout, links = vars(unit), layout_of(unit), links_of(unit)
    outlets = {k: v for k, v in links.items() if not layout.sockets[k].port.is_inlet}
    equations.residuals(x)
    before = values | {name: each.copied(values[name]) for name, each in layout.saved.items()}
    try:
        with log.holding():
            unit.results()
        streams = [each for each in outlets.values() if isinstance(each, OutletStream)]
        flows = np.zeros((len(streams), max((len(s.z) for s in streams), default=0)))
        states = np.zeros((len(streams), 3))
        for i, stream in enumerate(streams):
            flows[i, : len(stream.z)] = stream.flows
            if stream.flow:
                states[i] = math.log(stream.T), math.log(stream.P), stream.vapor_fraction
        outputs = {name: values[name] for name in layout.parameters if name not in layout.inputs}
        for name, each in outlets.items():
            if not isinstance(each, OutletStream):
                outputs |= {f"{name}.{key}": value for key, value in each.signals.items()}
        return _Results(flows, states, outputs)
    finally:
        values.update(before)


def _differ(first: Any, second: Any) -> bool:
    if isinstance(first, str) or np.shape(first) != np.shape(second):
        return not np.array_equal(first, second)
    size = np.abs(np.nan_to_num(np.asarray(first, np.float64))).max(initial=0)
    return not np.allclose(first, second, 0, _SAME * size, equal_nan=True)
