"""One solve or flash of a registered model through COM, compared with the class's own result.

This runs in the entry's own Python: the one embedded in `doctor`'s trial host, or else a new one.
"""

import enum
from dataclasses import replace

import numpy as np

from capebridge.bridge.served.summary import SUMMARY
from capebridge.checks.causes import cause_of
from capebridge.checks.rows import AGREEMENT
from capebridge.checks.unit.cases import Case, Result, default_cases
from capebridge.checks.unit.session import Session, Unsolved
from capebridge.checks.unit.trial import Expiring
from capebridge.chemistry.package import ReactionPackage, written_reactions
from capebridge.client import InstalledPackage, runtime
from capebridge.client.life_cycle import USUAL_START
from capebridge.loading.failures import describe
from capebridge.loading.references import ModelReference
from capebridge.members import Model
from capebridge.properties import PropertyPackage, Stream
from capebridge.script.unit import Script, script_class
from capebridge.standard.errors import ThermoError
from capebridge.stored_model import StoredModel
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.monitor import Monitor
from capebridge.unit.run import Run

_SOLVE_SECONDS = 30.0
_PASS_THROUGH = {"code": "oms1.Assign(ims1)"}
_FLASH_CONDITIONS = ((300.0, 101325.0), (400.0, 101325.0), (200.0, 1e6))


class Stage(enum.StrEnum):
    """How far an entry got. The trial host itself reports the first three."""

    NOT_CREATED = "not-created"
    NOT_STARTED = "not-started"
    STARTED = "started"
    OTHER_RELEASE = "other-release"
    NOT_LOADED = "not-loaded"
    ENDED = "ended"
    FAILED = "failed"
    REFUSED = "refused"
    SOLVED = "solved"


def try_entry(prog_id: str, model: str) -> tuple[Stage, str]:
    reference = ModelReference.parse(model)
    try:
        hosted = StoredModel.open(reference, Model, [])
        if hosted.fault:
            return Stage.NOT_LOADED, hosted.fault
        if isinstance(hosted.instance, PropertyPackage):
            return _flash(prog_id, hosted.instance)
        if isinstance(hosted.instance, ReactionPackage):
            names = list(written_reactions(hosted.instance))
            return _lists(prog_id, "ICapeReactionChemistry.GetReactionsIds", names, "reactions")
        if isinstance(hosted.instance, Monitor):
            names = list(layout_of(hosted.instance).reports) or [SUMMARY]
            return _lists(prog_id, "ICapeUnitReport.reports", names, "reports")
        assert isinstance(hosted.instance, Unit)
        return _solve(prog_id, reference, type(hosted.instance))
    except (Exception, SystemExit) as error:
        return Stage.FAILED, describe(error)


def _lists(prog_id: str, method: str, expected: list[str], what: str) -> tuple[Stage, str]:
    """For a model that needs a simulator's streams to do more."""
    with runtime.create(prog_id) as component:
        if (found := list(component.call(method))) != expected:
            return Stage.FAILED, f"Through COM its {what} are {found}, not {expected}."
    return Stage.SOLVED, f"It lists its {what} through COM."


class _RegisteredUnit(Session):
    """A session on the object that COM makes."""

    def __init__(self, prog_id: str, reference: ModelReference) -> None:
        super().__init__(prog_id, reference, "1.1")
        self.component.release()
        self.component = runtime.create(prog_id)


def _solve(prog_id: str, reference: ModelReference, model: type[Unit]) -> tuple[Stage, str]:
    """On the first of `check`'s default cases that the model accepts."""
    is_blank_script = issubclass(model, Script) and not any(model._origin.values())
    parameters = _PASS_THROUGH if is_blank_script else {}
    model = script_class(parameters) if is_blank_script else model
    cases = [replace(case, parameters=parameters) for case in default_cases(model)]
    thermo = Expiring(cases[0].thermo, _SOLVE_SECONDS) if cases[0].thermo else None
    refusals = []
    for case in cases:
        try:
            with _RegisteredUnit(prog_id, reference) as session:
                session.start(*USUAL_START).configure(parameters)
                result = session.solve(case.on(thermo) if thermo else case)
        except Unsolved as unsolved:
            if thermo and thermo.has_failed:
                return Stage.REFUSED, f"Its solve was stopped after {_SOLVE_SECONDS:g} s."
            try:
                _solved_directly(model, case)
            except (Exception, SystemExit) as error:
                if not cause_of(error).may_suit_other_input:
                    return Stage.FAILED, str(unsolved)
            else:
                return Stage.FAILED, f"The class solves, but not through COM. {unsolved}"
            refusals.append(unsolved.message)
            continue
        if difference := result.difference(_solved_directly(model, case), streams_only=True):
            return Stage.FAILED, f"Through COM {difference}, which the class itself gives."
        return Stage.SOLVED, "It solves through COM."
    return Stage.REFUSED, f"It refuses the default feeds and parameters: {refusals[-1]}"


def _solved_directly(model: type[Unit], case: Case) -> Result:
    run, sockets = Run(model(), case.thermo), layout_of(model).sockets
    for name, given in case.inlets.items():
        run.connect(sockets[name], lambda given=given: given)
    for name in case.outlets:
        run.connect(sockets[name])
    run.calculate()
    outlets = {name: run.links[name] for name in case.outlets}
    products = {name: each for name, each in outlets.items() if isinstance(each, Stream)}
    return Result(case, products, {}, {}, frozenset())


def _flash(prog_id: str, own: PropertyPackage) -> tuple[Stage, str]:
    """An equimolar mixture, at the first of a few conditions that the package accepts."""
    z, refusals = np.ones(len(own.compounds)), []
    with InstalledPackage(prog_id) as installed:
        for T, P in _FLASH_CONDITIONS:
            try:
                expected = own.flash(z, T=T, P=P)
            except ThermoError as error:
                refusals.append(str(error))
                continue
            found = installed.flash(z, T=T, P=P)
            for name in ("vapor_fraction", "h"):
                value, wanted = getattr(found, name), getattr(expected, name)
                if not np.isclose(value, wanted, AGREEMENT, AGREEMENT):
                    return Stage.FAILED, f"Through COM {name} is {value:.7g}, not {wanted:.7g}."
            return Stage.SOLVED, "It flashes through COM."
    return Stage.REFUSED, f"It refuses the default mixture: {refusals[0]}"
