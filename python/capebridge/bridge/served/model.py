"""What a unit and a property package share in a host: life cycle, parameters and persistence."""

import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Self

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.host.messages import Outbox, sent_to
from capebridge.bridge.host.program import program_name
from capebridge.bridge.host.quirks import STANDARD, Quirks, of_program
from capebridge.bridge.served.base import Collection, ServedObject, serves
from capebridge.bridge.served.parameters import Parameters, ServedParameter
from capebridge.bridge.served.saved_state import HostStream, Read, SavedState, blamed_on_damage
from capebridge.loading.references import ModelReference
from capebridge.members import Model, description_of
from capebridge.members.parameters import Array, kind_of
from capebridge.members.snapshot import Entry, Mismatch
from capebridge.standard.errors import (
    CallOrderError,
    CapeBridgeError,
    InputError,
    NotSupportedError,
)
from capebridge.stored_model import StoredModel
from capebridge.unit.layout import layout_of

_CHANGES_STATE = re.compile(r"\.set_(?!simulationContext)|\.(Reset|Edit|Load|Validate|Calculate)$")
_CHANGES_LINKS = re.compile(
    r"\.(set_simulationContext|Initialize|Terminate|Save|Connect|Disconnect|(Uns|S)etMaterial"
    r"|SetReactionObject)$"
)


class ServedModel(ServedObject):
    kind: ClassVar[type[Model]]
    outbox: Outbox
    is_on_server = False
    """Then it shows no window, and loads no file that the client names."""

    def __init__(self, name: str, source: ModelReference | Model) -> None:
        """Takes where to load the model from, or in our own host the model itself."""
        super().__init__(name, Outbox(name))
        self.quirks = STANDARD
        self.model_name, self.source = name, source
        self.parameters: list[ServedParameter] = []
        self._parameter_collection = Parameters(self, lambda: self.parameters)
        self._description: str | None = None
        self.selected_report = self.last_error = ""
        self.dirty = self.initialized = self._terminated = False
        self._busy = threading.Lock()
        if isinstance(source, Model):
            self.adopt(StoredModel(source, Mismatch(), ""))
        else:  # A model may print while it is imported.
            self.adopt(sent_to(self.outbox, self.open, []))

    @classmethod
    def registered(cls, model: str, name: str) -> Self:
        return cls(name, ModelReference.parse(model)).adapted_to(of_program(program_name()))

    def adapted_to(self, quirks: Quirks) -> Self:
        """Call this before the host is given any parameter."""
        if quirks is not self.quirks:
            self.quirks, self.parameters = quirks, []
            self.adopt(self.model)
        return self

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Every change of a port or parameter passes here."""
        with self.exclusively():
            yield
            self.dirty = True
            self.invalidate()

    def invalidate(self) -> None:
        """Forgets what was worked out before a change."""

    def has(self, member: ServedObject) -> bool:
        return member in self.parameters

    def release_streams(self) -> None:
        """Lets go of the host's materials."""

    def stream_names(self) -> dict[str, str]:
        """The host's name for the stream on each connected port."""
        return {}

    def get_description(self) -> str:
        if self._description is None:
            return self.model.fault or description_of(type(self.model.instance))
        return self._description

    def set_description(self, description: str | None) -> None:
        self._description, self.dirty = description or "", True

    def set_name(self, name: str | None) -> None:
        self.name = self.outbox.speaker = name or ""
        self.dirty = True

    @serves("ICapeUtilities.parameters")
    def get_parameters(self) -> Collection:
        return self._parameter_collection

    @serves("ICapeUtilities.set_simulationContext")
    def set_context(self, handle: int) -> None:
        if handle:
            self.require_alive()
        self.outbox.use(HostObject(handle) if handle else None)

    @serves("ICapeUtilities.Initialize")
    def initialize(self) -> None:
        """Succeeds with a broken model too: Load may follow, and the flowsheet must open."""
        self.require_alive()
        self.initialized = True
        if self.model.fault:
            self.outbox.send(self.model.fault)

    @serves("ICapeUtilities.Terminate")
    def terminate(self) -> None:
        if self._terminated:
            return
        with self.exclusively():
            self._terminated = True
            self.release_streams()
            self.outbox.use(None)

    @serves("ICapeUtilities.Edit")
    def edit(self) -> bool:
        """Whether anything was changed."""
        if self.is_on_server:
            raise NotSupportedError(
                f"{self.name} runs on a server, and has no window. Set its parameters in the "
                "simulator's own table."
            )
        with self.exclusively():
            model = self.edited()
            if model:
                self.dirty, self.last_error = True, ""
                self.adopt(model)
                self._forget_refusals()
            return model is not None

    def edited(self) -> StoredModel | None:
        """Shows the window. Returns the changed model, or None if nothing is to change."""
        from capebridge.editor.session import edited

        return edited(self)

    @serves("IPersistStream.IsDirty")
    def is_dirty(self) -> bool:
        return self.dirty

    @serves("IPersistStream.GetSizeMax")
    def size(self) -> int:
        return len(self.to_bytes())

    @serves("IPersistStream.Save")
    def save(self, handle: int, clear_dirty: bool) -> None:
        HostStream(handle).write(self.to_bytes())
        self.dirty = self.dirty and not clear_dirty

    @serves("IPersistStream.Load")
    def load(self, handle: int) -> None:
        self._load(HostStream(handle).read)

    def load_bytes(self, data: bytes) -> None:
        self._load(io.BytesIO(data).read)

    def _load(self, read: Read) -> None:
        """All or nothing: bad data leaves the model as it was."""
        with self.changing():
            state = SavedState.read(read)
            with blamed_on_damage():
                model = self.open(state.members)
            self.set_name(state.name)
            self._description, self.selected_report = state.description, state.selected_report
            self.adopt(model)
            self._forget_refusals()
        self.dirty = False

    def to_bytes(self) -> bytes:
        members = self.model.entries()
        return SavedState(self.name, self._description, self.selected_report, members).to_bytes()

    def members(self) -> list[ServedObject]:
        """Every object of this model's that a host can hold."""
        arrays = (each for each in self.parameters if isinstance(each.parameter, Array))
        items = (each.item_specification() for each in arrays)
        return [self._parameter_collection, *self.parameters, *items]

    def may_change_state(self, operation: str) -> bool:
        """Whether `to_bytes` may give something else after this operation."""
        return _CHANGES_STATE.search(operation) is not None

    def may_change_links(self, operation: str) -> bool:
        """Whether `links` may give something else after this operation."""
        return _CHANGES_LINKS.search(operation) is not None

    def links(self) -> dict[str, Any]:
        """What lasts between calls besides saved state: the life cycle, and the host's objects.

        With both, a new process can take the place of a separate one that has died.
        """
        context = self.outbox.context
        return {
            "handles": ({"": context.handle} if context else {}) | self.stream_handles(),
            "initialized": self.initialized,
            "terminated": self._terminated,
            "dirty": self.dirty,
            "refusals": {p.name: p.hidden_refusal for p in self.parameters if p.hidden_refusal},
        }

    def relink(self, links: dict[str, Any]) -> None:
        """Takes up what `links` gave in an earlier process."""
        for name, handle in links.get("handles", {}).items():
            try:
                self.reconnect(name, handle) if name else self.set_context(handle)
            except CapeBridgeError as error:
                HostObject(handle).release()
                self.outbox.send(f"The stream on {name} is no longer connected. {error}")
        for parameter in self.parameters:
            parameter.hidden_refusal = links.get("refusals", {}).get(parameter.name, "")
        self.initialized, self._terminated, self.dirty = (
            bool(links.get(key)) for key in ("initialized", "terminated", "dirty")
        )

    def stream_handles(self) -> dict[str, int]:
        """The host's streams that the model holds, by a name that `reconnect` takes."""
        return {}

    def reconnect(self, name: str, handle: int) -> None:
        raise InputError(f"The model has no port {name}.")

    def usable_model(self) -> Any:
        """The author's object, loaded again if its code has changed or failed to load."""
        if self.model.is_stale():
            was_edited = self.model.files_changed()
            self.adopt(self.open(self.model.entries(), run_script=True))
            if was_edited and not self.model.fault:
                self.outbox.send("The model has changed, and was loaded again.")
        self.model.require_usable()
        if self.quirks.hides_refusals:
            for parameter in self.parameters:
                parameter.require_accepted()
        return self.model.instance

    def _forget_refusals(self) -> None:
        for parameter in self.parameters:
            parameter.hidden_refusal = ""

    def adopt(self, model: StoredModel) -> None:
        """Keeps every parameter that the host already holds, where it still fits."""
        self.model = model
        self.invalidate()
        parameters = {(p.name, kind_of(p.parameter)): p for p in self.parameters}
        self.parameters = []
        for name, parameter in layout_of(model.instance).parameters.items():
            held = parameters.get((name, kind_of(parameter)))
            self.parameters.append(held or ServedParameter(self, name, parameter))
            self.parameters[-1].parameter = parameter
        for message in (*model.mismatch.notes, *model.mismatch.refusals.values()):
            self.outbox.send(message)

    @contextmanager
    def exclusively(self) -> Iterator[None]:
        self.occupy()
        try:
            yield
        finally:
            self._busy.release()

    def occupy(self) -> None:
        """Refuses rather than waits: the caller may be the host, called from our Calculate."""
        self.require_alive()
        if not self._busy.acquire(False):
            raise CallOrderError(f"{self.name} is busy. Wait until its calculation has ended.")

    def shortcut(self, address: int) -> bool:
        """Makes this kind's most frequent call on the numbers at an address, or declines."""
        return False

    def require_alive(self) -> None:
        if self._terminated:
            raise CallOrderError(f"{self.name} has been terminated. Create a new one.")

    def open(self, entries: list[Entry], run_script: bool = False) -> StoredModel:
        return StoredModel.open(self.source, self.kind, entries, run_script)
