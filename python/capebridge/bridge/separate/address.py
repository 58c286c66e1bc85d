"""Addresses such as remote://host:port/Class, and asking a server what it offers."""

import ipaddress
import json
import socket
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

from capebridge.bridge.separate import handshake, wire
from capebridge.bridge.separate.frames import CALL, Frames
from capebridge.standard.errors import InputError, SetupError
from capebridge.text import suggest

SCHEME = "remote://"

_SECONDS = 10.0


def is_remote(text: str) -> bool:
    return text.strip().lower().startswith(SCHEME)


class Remote(NamedTuple):
    host: str
    port: int
    model: str = ""

    @classmethod
    def parse(cls, text: str) -> "Remote":
        try:
            parts = urlsplit(text.strip())
            host, port, model = parts.hostname, parts.port, unquote(parts.path).strip("/")
        except ValueError:
            host = None
        is_plain = host and port and "@" not in parts.netloc and not (parts.query or parts.fragment)
        if not (
            is_remote(text) and host and port and is_plain and (not model or model.isidentifier())
        ):
            # The text may hold a secret, so it is not repeated.
            raise InputError(
                "Write a server's address as remote://HOST:PORT, and a model's as "
                f"remote://HOST:PORT/Class. The key belongs in {handshake.KEY_VARIABLE}."
            )
        return cls(host, port, model)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{SCHEME}{host}:{self.port}/{quote(self.model)}".rstrip("/")

    @property
    def settings(self) -> dict[str, str]:
        """What the shim needs to reach the model."""
        place = {"Host": self.host, "Port": str(self.port), "RemoteModel": self.model}
        return {"Engine": "remote", **place}

    def offers(self) -> list[dict[str, Any]]:
        """The summary of each of the server's models, or of the one that is named."""
        try:
            offers: list[dict[str, Any]] = json.loads(self._catalogue())
        except (OSError, ValueError) as error:
            raise SetupError(
                f"The server at {self.host}:{self.port} cannot be used. {_explained(error)}"
            ) from None
        named = [each for each in offers if each["name"].casefold() == self.model.casefold()]
        if self.model and not named:
            hint = suggest(self.model, (each["name"] for each in offers))
            raise InputError(f"The server offers no such model as {self.model!r}. {hint}")
        return named or offers

    def _catalogue(self) -> str:
        key = handshake.key_from_environment()
        sockets = [socket.create_connection((self.host, self.port), _SECONDS)]
        frames = Frames(
            lambda count: sockets[-1].recv(count), lambda data: sockets[-1].sendall(data)
        )

        def start_tls() -> bytes:
            import ssl

            # The proofs of the key cover the certificate, so no authority is asked about it.
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            sockets.append(secure := context.wrap_socket(sockets[0]))
            return secure.getpeercert(binary_form=True) or b""

        try:
            is_near = ipaddress.ip_address(sockets[0].getpeername()[0]).is_loopback
            handshake.greet_server(frames, key, start_tls, needs_tls=not is_near)
            frames.send(CALL, wire.encode("catalogue"))
            return str(wire.decode(frames.receive()[1]))
        finally:
            sockets[-1].close()


def _explained(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        cause = f"It did not answer in {_SECONDS:g} s"
    else:
        cause = str(getattr(error, "strerror", None) or error).rstrip(".")
    is_absent = isinstance(error, ConnectionRefusedError | TimeoutError)
    return f"{cause}. Is `capebridge serve` running there?" if is_absent else f"{cause}."
