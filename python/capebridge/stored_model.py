"""A model inside a host, which keeps its stored state whatever has happened to its file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from capebridge.loading.failures import describe
from capebridge.loading.references import ModelReference, load_model
from capebridge.loading.watch import WatchedFile, watching
from capebridge.members import Model, members_of
from capebridge.members.snapshot import (
    Entry,
    Mismatch,
    capture,
    declarations,
    restore,
    stand_in,
    stored_inputs,
)
from capebridge.script.unit import SETTINGS, Script, is_current, script_class, unloaded_class
from capebridge.standard.errors import CapeBridgeError, DefinitionError


@dataclass(frozen=True)
class StoredModel:
    instance: Model
    mismatch: Mismatch
    fault: str
    """Why the model cannot be loaded. The instance is then a stand-in with the stored members."""
    files: Sequence[WatchedFile] = ()
    takes_any_name: bool = False
    """From when a blank script is given its code until it is loaded: a host may be restoring it."""

    @classmethod
    def open(
        cls,
        source: ModelReference | Model,
        kind: type[Model],
        entries: list[Entry],
        run_script: bool = False,
    ) -> "StoredModel":
        """A script's code came with the flowsheet, and so does not run unless it is asked to."""
        fault, is_script = "", False
        with watching() as files:
            try:
                model = type(source) if isinstance(source, Model) else load_model(source, kind)
                if is_script := issubclass(model, Script) and bool(entries):
                    model = _script(entries, run_script)
                instance = model()
            except (Exception, SystemExit) as error:
                fault = str(error) if isinstance(error, CapeBridgeError) else describe(error)
                instance = (_script(entries, run=False) if is_script else stand_in(entries))()
        mismatch = restore(instance, entries)
        if isinstance(instance, Script):
            # Its file is absolute from now on, as a simulator's current folder wanders.
            vars(instance).update(instance._origin)
        return cls(instance, mismatch, fault, files)

    def entries(self) -> list[Entry]:
        return capture(self.instance, self.mismatch)

    def assigned(self, name: str, value: object) -> "StoredModel":
        """Sets a parameter. Returns another model if that changes a script's parameters."""
        unit = self.instance
        is_open = isinstance(unit, Script) and (self.takes_any_name or not (unit.file or unit.code))
        is_result = getattr(members_of(unit).get(name), "output", False)
        if name in SETTINGS or is_result or not self.takes_any_name:
            setattr(unit, name, value)
            if not (is_open and name in SETTINGS and value):
                return self
        from capebridge.script import restoring

        assert isinstance(unit, Script)
        entries = {entry["name"]: entry for entry in self.entries()}
        if name in SETTINGS:
            entries = restoring.with_foreseen(entries, unit.file, unit.code)
        else:
            entries[name] = restoring.variable(name, value)
        return replace(self.open(unit, Script, list(entries.values())), takes_any_name=True)

    def is_stale(self) -> bool:
        if self.fault or (self._as_script is not None and not is_current(self._as_script)):
            return True
        for file in self.files:  # noqa: SIM110 - any() takes three times as long.
            if file.is_seen_changed():
                return True
        return False

    @cached_property
    def _as_script(self) -> Script | None:
        """Kept, since isinstance is slow on an abstract class and each calculation asks."""
        return self.instance if isinstance(self.instance, Script) else None

    def files_changed(self) -> bool:
        return any(map(WatchedFile.has_changed, self.files))

    def require_usable(self) -> None:
        if self.fault or self.mismatch.refusals:
            raise DefinitionError(self.fault or " ".join(self.mismatch.refusals.values()))


def _script(entries: list[Entry], run: bool) -> type[Script]:
    if run:
        from capebridge.script.variables import given_in

        return script_class(stored_inputs(entries), Path.cwd(), given_in(entries))
    return unloaded_class(declarations(entries))
