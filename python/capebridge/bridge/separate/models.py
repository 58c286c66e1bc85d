"""The models of one session, and the checkpoints from which the shim can make them again.

A call names a model's id, the address of one of its objects, an operation, its arguments, and the
objects that the host has let go of since. With no address it creates the model. A reply that may
have changed the model carries its saved state, and its links to the host's objects.
"""

import json
import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from capebridge.bridge import entry
from capebridge.bridge.host import quirks
from capebridge.bridge.host.program import launched_name
from capebridge.bridge.separate import wire
from capebridge.bridge.separate.wire import Mixed, ProtocolError, Reference
from capebridge.bridge.served.base import ServedObject
from capebridge.bridge.served.model import ServedModel
from capebridge.standard.errors import CapeBridgeError, InputError

MOST_MODELS = 20_000

Create = Callable[[str, str, str, str], ServedModel]
"""Takes the twin's name, the model, its name and its search path. Raises if it is not to be had."""


class _Kept:
    """A model, and the objects of it that the host has been given."""

    def __init__(self, model: ServedModel) -> None:
        self.model = model
        self.objects: dict[str, ServedObject] = {"": model}
        self._links: dict[str, Any] = {}

    def checkpoint(self, operation: str | None) -> tuple[Any, Any, Any]:
        """The saved state, the links and their handles; or None for what is as it was."""
        model, archive = self.model, None
        if operation is None or model.may_change_state(operation):
            # Save itself reports a state that cannot be stored. The one before it then stays.
            with suppress(CapeBridgeError):
                archive = model.to_bytes()
        elif not model.may_change_links(operation):
            return None, None, None
        before, self._links = self._links, model.links()
        if self._links == before:
            return archive, None, None
        return archive, json.dumps(self._links), list(self._links["handles"].values())

    def refer(self, value: object) -> object:
        """What a reply carries in place of an object, by which later calls find it."""
        if not isinstance(value, ServedObject):
            return str(value)
        # Not a count: the host may still hold an object of a process that has died, and that
        # object's address must not lead to one of this process.
        address = value.address or f"#{secrets.token_hex(8)}"
        self.objects[address] = value
        return Reference(address, value.twin)

    def find(self, address: str) -> ServedObject:
        if address not in self.objects:  # It was handed out in an earlier session.
            self.objects = {each.address: each for each in self.model.members()} | self.objects
        if address not in self.objects:
            raise InputError("This object was lost with the model's process. Ask for it again.")
        return self.objects[address]


class Models:
    def __init__(self, call: Callable[..., entry.Reply], create: Create) -> None:
        self._call, self._create = call, create
        self._kept: dict[int, _Kept] = {}

    def serve(self, call: Any, released: list[int]) -> bytes:
        """The reply holds the outcome, the three parts of the checkpoint, and `released`."""
        match call:
            case (int(number), str() | None as address, str(operation), tuple(given), tuple(gone)):
                self._forget(gone)
            case _:
                raise ProtocolError("A call is not in the protocol's form.")
        try:
            if address is None:
                self._kept[number] = _Kept(self._restored(operation, *given))
            kept = self._kept[number]
            reply: entry.Reply = (None, None)
            if address is not None:
                arguments = (kept.find(a.address) if type(a) is Reference else a for a in given)
                reply = self._call(kept.find(address), operation, *arguments)
        except Exception as error:
            return wire.encode(Mixed((Mixed(entry.failure(error, operation)), *[None] * 4)))
        checkpoint = kept.checkpoint(None if address is None else operation)
        return wire.encode(Mixed((Mixed(reply), *checkpoint, released)), kept.refer)

    def _forget(self, gone: tuple[Any, ...]) -> None:
        for each in gone:
            match each:
                case (int(number), ""):
                    self._kept.pop(number, None)
                case (int(number), str(address)) if number in self._kept:
                    self._kept[number].objects.pop(address, None)

    def _restored(
        self,
        twin: str,
        model: str,
        name: str,
        search_path: str,
        host: tuple[str, str, str],
        notice: str,
        archive: bytes | None,
        links: str,
    ) -> ServedModel:
        """A new model, in the state of its last checkpoint if it had one."""
        if len(self._kept) >= MOST_MODELS:
            raise InputError(f"A simulator may have at most {MOST_MODELS} models in one Python.")
        program, command_line, variable = host
        served = self._create(twin, model, name, search_path)
        served.adapted_to(quirks.of_program(launched_name(program, command_line), variable))
        if notice:
            served.outbox.send(notice)
        if archive and archive != served.to_bytes():
            served.load_bytes(archive)
        served.relink(json.loads(links))
        return served
