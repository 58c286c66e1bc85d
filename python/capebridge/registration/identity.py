"""A registered model's names. They depend on its name alone, so flowsheets can be shared."""

import uuid
from dataclasses import dataclass
from pathlib import Path

from capebridge.bridge.separate.address import Remote, is_remote
from capebridge.loading.references import SCRIPT, ModelReference
from capebridge.standard.errors import InputError

PROG_ID_PREFIX = "CapeBridge."

# Saved flowsheets hold CLSIDs made from this. It must never change.
_NAMESPACE = uuid.UUID("6f1d3c52-8b0e-4a77-9d43-c0a9e5b7f214")
_LONGEST_PROG_ID = 39


@dataclass(frozen=True)
class Registration:
    name: str
    model: str
    """A ModelReference or a remote model's address, as text."""
    python: str
    machine: bool
    kind: str = "unit"
    """A key of KINDS."""
    dotnet_host: bool = False
    """Whether it passes as a native class, for simulators that run on .NET Framework."""
    engine: str = ""
    """Empty to embed Python where that can work; or "separate", or "remote"."""
    time_limit: float | None = None
    """Seconds for one call on a model that is not embedded."""

    @property
    def prog_id(self) -> str:
        return PROG_ID_PREFIX + self.name

    @property
    def title(self) -> str:
        """What the palette shows."""
        return "Python Script" if self.name == SCRIPT.class_name else self.name

    @property
    def clsid(self) -> str:
        # The registry ignores letter case, so Cooler and COOLER are one ProgID.
        return _clsid(self.prog_id.lower())

    @property
    def hidden_clsid(self) -> str:
        """With `dotnet_host` this names the managed class, and `clsid` forwards to it."""
        return _clsid(f"{self.prog_id.lower()}/managed")

    @property
    def class_clsid(self) -> str:
        """The managed class's own."""
        return self.hidden_clsid if self.dotnet_host else self.clsid

    @property
    def audience(self) -> str:
        return "all users" if self.machine else "this user"

    @property
    def reference(self) -> ModelReference:
        return reference_of(self.model)

    @property
    def file_is_gone(self) -> bool:
        source = self.reference.source
        return isinstance(source, Path) and not source.is_file()


def reference_of(model: str) -> ModelReference:
    """For a remote model, the source is its server. That serves to compare it, not to load it."""
    if is_remote(model):
        address = Remote.parse(model)
        return ModelReference(str(address._replace(model="")), address.model)
    return ModelReference.parse(model)


def _clsid(name: str) -> str:
    return f"{{{uuid.uuid5(_NAMESPACE, name)}}}".upper()


def check_name(name: str, model: ModelReference) -> None:
    longest = _LONGEST_PROG_ID - len(PROG_ID_PREFIX)
    if not name.isidentifier() or len(name) > longest:
        raise InputError(
            f"{name!r} cannot be part of a ProgID, which takes one word of up to {longest} "
            "letters and digits. Choose another with --name."
        )
    if name.lower() == SCRIPT.class_name.lower() and model != SCRIPT:
        raise InputError(f"The name {name} is reserved. Rename the class, or use --name.")
