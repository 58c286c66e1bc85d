"""`capebridge serve`: offers a fixed list of models over TCP. docs/remote.md gives the limits."""

import ipaddress
import logging
import socket
import ssl
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from capebridge.bridge.separate import handshake
from capebridge.bridge.separate.catalogue import Offer
from capebridge.bridge.separate.frames import Frames
from capebridge.bridge.separate.sessions import Sessions, in_background
from capebridge.bridge.separate.wire import ProtocolError
from capebridge.bridge.served.model import ServedModel
from capebridge.standard.errors import InputError, SetupError
from capebridge.text import suggest

MOST_CONNECTIONS = 64
MOST_STRANGERS = 16
"""Connections that have yet to prove the key. They do not count against the others."""
SECONDS_TO_PROVE = 5.0

LOGGER = logging.getLogger("capebridge.server")


class Tls(NamedTuple):
    context: ssl.SSLContext
    certificate: bytes

    @classmethod
    def load(cls, certificate: Path, private_key: Path | None) -> "Tls":
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.minimum_version = ssl.TLSVersion.TLSv1_2
        try:
            context.load_cert_chain(certificate, private_key, password="")
            text = certificate.read_text("latin-1")
            first = text[text.index(ssl.PEM_HEADER) : text.index(ssl.PEM_FOOTER)] + ssl.PEM_FOOTER
        except (OSError, ValueError) as error:
            raise InputError(
                f"{certificate} cannot be used ({error}). Give a certificate in PEM form, with "
                "its unencrypted private key in the same file or in --private-key."
            ) from None
        return cls(context, ssl.PEM_cert_to_DER_cert(first))


class Server:
    def __init__(
        self, offers: Mapping[str, Offer], address: str, port: int, key: str, tls: Tls | None
    ) -> None:
        self._offers, self._address, self._key, self._tls = offers, address, key, tls
        self._listener = _listener(address, port, tls is not None)
        self._sessions = Sessions(self._create, [each.summary for each in offers.values()])
        self._strangers = threading.BoundedSemaphore(MOST_STRANGERS)
        self._connections = threading.BoundedSemaphore(MOST_CONNECTIONS + MOST_STRANGERS)

    @property
    def port(self) -> int:
        return int(self._listener.getsockname()[1])

    @property
    def host(self) -> str:
        """What clients are to write. An address such as 0.0.0.0 leads nowhere from outside."""
        is_everywhere = ipaddress.ip_address(self._listener.getsockname()[0]).is_unspecified
        return socket.gethostname() if is_everywhere else self._address

    def run(self) -> None:
        self._listener.settimeout(0.5)  # Windows lets Ctrl+C through only between waits.
        with self._listener:
            while True:
                with suppress(OSError):  # The wait is over, or the client has gone again.
                    self._admit(*self._listener.accept())

    def _admit(self, connected: socket.socket, peer: tuple[str, int]) -> None:
        if self._connections.acquire(False):
            if self._strangers.acquire(False):
                in_background(self._serve, _Connection(connected, self._tls), peer[0])
                return
            self._connections.release()
        with connected:
            connected.settimeout(0)
            handshake.refuse_client(
                Frames(connected.recv, connected.sendall), "It has too many connections."
            )

    def _serve(self, connection: "_Connection", peer: str) -> None:
        try:
            try:
                token = connection.prove(self._key)
            finally:
                self._strangers.release()
            LOGGER.info("%s has connected.", peer)
            self._sessions.converse(connection.frames, token)
        except (ProtocolError, ssl.SSLError) as error:
            LOGGER.warning("%s was refused. %s", peer, error)
        except OSError:
            LOGGER.info("%s has gone.", peer)
        finally:
            self._connections.release()
            connection.socket.close()

    def _create(self, twin: str, model: str, name: str, search_path: str) -> ServedModel:
        """A client names an offer, and never a file or code. Its search path is not used."""
        offer = self._offers.get(model.casefold())
        if offer is None:
            names = (each.summary["name"] for each in self._offers.values() if each.twin == twin)
            raise InputError(
                f"The server offers no such model as {model!r}. {suggest(model, names)}"
            )
        if offer.twin != twin:
            raise InputError(f"The server's {model} is a {offer.twin}, not a {twin}.")
        served = self._sessions.create_named(twin, str(offer.reference), name)
        served.is_on_server = True
        return served


class _Connection:
    def __init__(self, connected: socket.socket, tls: Tls | None) -> None:
        self.socket, self._tls = connected, tls
        self.frames = Frames(connected.recv, connected.sendall)

    def prove(self, key: str) -> bytes:
        self.socket.settimeout(None)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, True)
        # One limit for the whole of it, however slowly the bytes come.
        with self.socket.dup() as same:
            timer = threading.Timer(SECONDS_TO_PROVE, _hang_up, (same,))
            timer.daemon = True
            timer.start()
            try:
                return handshake.greet_client(self.frames, key, self._tls and self._start_tls)
            finally:
                timer.cancel()

    def _start_tls(self) -> bytes:
        assert self._tls
        self.socket = self._tls.context.wrap_socket(self.socket, server_side=True)
        self.frames.read, self.frames.write = self.socket.recv, self.socket.sendall
        return self._tls.certificate


def _hang_up(connected: socket.socket) -> None:
    with suppress(OSError):
        connected.shutdown(socket.SHUT_RDWR)


def _listener(address: str, port: int, has_tls: bool) -> socket.socket:
    try:
        found = socket.getaddrinfo(address, port, type=socket.SOCK_STREAM)
        family, *_, place = min(found, key=lambda each: each[0])  # IPv4, if there is one.
        if not (has_tls or ipaddress.ip_address(place[0]).is_loopback):
            raise InputError(
                f"Other computers can reach {address}, so it needs TLS. Add --certificate "
                "server.pem. This makes one: openssl req -x509 -newkey rsa:3072 -nodes -days 3650 "
                "-subj /CN=capebridge -keyout server.pem -out server.pem"
            )
        return socket.create_server(place, family=family)
    except OSError as error:
        raise SetupError(
            f"The server cannot listen on {address}, port {port}: {error.strerror}. Choose "
            "another --address or --port."
        ) from None
