"""A model inside a host, which keeps its stored state whatever has happened to its file."""

from dataclasses import dataclass

from capebridge.standard.errors import CapeBridgeError, DefinitionError
from capebridge.unit.base import Unit
from capebridge.unit.failures import describe
from capebridge.unit.loading import ModelReference, load_model
from capebridge.unit.snapshot import Entry, Mismatch, capture, restore, stand_in


@dataclass(frozen=True)
class HostedModel:
    unit: Unit
    mismatch: Mismatch
    fault: str
    """Why the model cannot be loaded. The unit is then a stand-in with the stored members."""

    @classmethod
    def open(cls, reference: ModelReference, entries: list[Entry]) -> "HostedModel":
        fault = ""
        try:
            unit = load_model(reference)()
        except (Exception, SystemExit) as error:
            fault = str(error) if isinstance(error, CapeBridgeError) else describe(error)
            unit = stand_in(entries)()
        return cls(unit, restore(unit, entries), fault)

    def entries(self) -> list[Entry]:
        return capture(self.unit, self.mismatch)

    def require_usable(self) -> None:
        if problem := self.fault or " ".join(self.mismatch.refusals.values()):
            raise DefinitionError(problem)
