"""Each side proves that it holds the key, which never travels.

1. The server greets with the protocol's version, whether TLS follows, and a random nonce.
2. If so, the two start TLS.
3. The client sends its own nonce, its session's token and its proof.
4. The server sends its proof, or nothing if the client's was wrong.

A proof is an HMAC-SHA256 of the side's role, both nonces, the token and a digest of the server's
certificate. Someone in between would need a certificate of their own, which spoils both proofs.
So no authority need vouch for the certificate.
"""

import hashlib
import hmac
import os
import secrets
from collections.abc import Callable
from typing import Any

from capebridge.bridge.separate import wire
from capebridge.bridge.separate.frames import GREETING, LARGEST_GREETING, Frames
from capebridge.bridge.separate.wire import Mixed, ProtocolError
from capebridge.standard.errors import SetupError

KEY_VARIABLE = "CAPEBRIDGE_KEY"
SHORTEST_KEY = 16
VERSION = 1

_NONCE_SIZE = 32

StartTls = Callable[[], bytes]
"""Switches the frames to TLS, and returns the server's certificate in DER."""


def key_from_environment() -> str:
    # cmd's `set NAME="value" ` keeps both the quotes and the space.
    key = os.environ.get(KEY_VARIABLE, "").strip().strip('"')
    if len(key) < SHORTEST_KEY:
        raise SetupError(
            f"Set {KEY_VARIABLE} to the same secret on both computers, of at least {SHORTEST_KEY} "
            'characters. This makes one: python -c "import secrets; print(secrets.token_hex())"'
        )
    return key


def greet_client(frames: Frames, key: str, start_tls: StartTls | None) -> bytes:
    """The server's side. Returns the token of the client's session."""
    ours = secrets.token_bytes(_NONCE_SIZE)
    _send(frames, "capebridge", VERSION, start_tls is not None, ours)
    certificate = _digest(start_tls)
    match _receive(frames):
        case (bytes(theirs), bytes(token), bytes(proof)) if len(theirs + token) == 2 * _NONCE_SIZE:
            facts = ours + theirs + token + certificate
            if hmac.compare_digest(proof, _proof(key, b"client", facts)):
                _send(frames, _proof(key, b"server", facts))
                return token
    _send(frames)
    raise ProtocolError(f"It does not have this server's {KEY_VARIABLE}.")


def refuse_client(frames: Frames, reason: str) -> None:
    _send(frames, reason)


def greet_server(frames: Frames, key: str, start_tls: StartTls, needs_tls: bool) -> None:
    """The client's side, as in dotnet/Engines/Separate/Handshake.cs."""
    try:
        greeting = _receive(frames)
    except ProtocolError:  # Another program listens on that port.
        greeting = None
    match greeting:
        case (str(refusal),):
            raise ProtocolError(refusal)
        case ("capebridge", version, bool(uses_tls), bytes(theirs)):
            pass
        case _:
            raise ProtocolError("It is not a capebridge server.")
    if version != VERSION:
        raise ProtocolError("It runs another release of capebridge. Install the same on both.")
    if needs_tls and not uses_tls:
        raise ProtocolError("It is on another computer, but offers no TLS.")
    ours, token = secrets.token_bytes(_NONCE_SIZE), secrets.token_bytes(_NONCE_SIZE)
    facts = theirs + ours + token + _digest(start_tls if uses_tls else None)
    _send(frames, ours, token, _proof(key, b"client", facts))
    match _receive(frames):
        case (bytes(proof),) if hmac.compare_digest(proof, _proof(key, b"server", facts)):
            return
    raise ProtocolError(f"The two sides do not have the same {KEY_VARIABLE}.")


def _digest(start_tls: StartTls | None) -> bytes:
    return hashlib.sha256(start_tls()).digest() if start_tls else b""


def _proof(key: str, role: bytes, facts: bytes) -> bytes:
    return hmac.digest(key.encode(), role + facts, "sha256")


def _send(frames: Frames, *values: object) -> None:
    frames.send(GREETING, wire.encode(Mixed(values)))


def _receive(frames: Frames) -> Any:
    kind, body = frames.receive(LARGEST_GREETING)
    return wire.decode(body) if kind == GREETING else None
