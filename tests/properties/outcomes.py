"""A flash's result in a form that two packages' can be compared in."""

import warnings

from capebridge import ThermoWarning


def flash_outcome(package, flows, **given):
    """The kinds of the phases, with a word for any warning; and T, amounts and compositions."""
    with warnings.catch_warnings(record=True, action="always", category=ThermoWarning) as caught:
        stream = package.flash(flows, **given)
    kinds = (*(phase.kind for phase in stream.phases), *["warning"][: len(caught)])
    return kinds, [stream.T, *(v for p in stream.phases for v in (p.flow / stream.flow, *p.z))]
