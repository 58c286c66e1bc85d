"""A model inside a host, which keeps its stored state whatever has happened to its file."""

from dataclasses import dataclass

from capebridge.members import Model
from capebridge.standard.errors import CapeBridgeError, DefinitionError
from capebridge.unit.failures import describe
from capebridge.unit.loading import ModelReference, load_model
from capebridge.unit.snapshot import Entry, Mismatch, capture, restore, stand_in


@dataclass(frozen=True)
class HostedModel:
    instance: Model
    mismatch: Mismatch
    fault: str
    """Why the model cannot be loaded. The instance is then a stand-in with the stored members."""

    @classmethod
    def open(
        cls, source: ModelReference | Model, kind: type[Model], entries: list[Entry]
    ) -> "HostedModel":
        fault = ""
        try:
            instance = (type(source) if isinstance(source, Model) else load_model(source, kind))()
        except (Exception, SystemExit) as error:
            fault = str(error) if isinstance(error, CapeBridgeError) else describe(error)
            instance = stand_in(entries)()
        return cls(instance, restore(instance, entries), fault)

    def entries(self) -> list[Entry]:
        return capture(self.instance, self.mismatch)

    def require_usable(self) -> None:
        if problem := self.fault or " ".join(self.mismatch.refusals.values()):
            raise DefinitionError(problem)
