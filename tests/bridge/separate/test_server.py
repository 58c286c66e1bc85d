"""`serve` and `list remote://`, with clients that are sound, mistaken or broken."""

import json
import random
import socket
import ssl
import struct
import threading
from contextlib import ExitStack, contextmanager, suppress

import pytest

from capebridge.bridge.separate import handshake, server, wire
from capebridge.bridge.separate.frames import CALL, REPLY, Frames
from capebridge.bridge.separate.wire import Mixed, ProtocolError
from tests.bridge.separate.damage import damaged, frame
from tests.serving import KEY, Served, certificate
from tools.build import ROOT

pytestmark = pytest.mark.xdist_group("server")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("served") / "log") as running:
        yield running


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")
    options = "--certificate", certificate(folder)
    with Served(folder / "log", *options, models=["examples/cooler.py"]) as running:
        yield running


@pytest.fixture(autouse=True)
def key(monkeypatch):
    monkeypatch.setenv("CAPEBRIDGE_KEY", KEY)


@contextmanager
def connected(served, proves=True):
    with socket.create_connection(("127.0.0.1", served.port), 60) as line:
        frames = Frames(line.recv, line.sendall)
        if proves:
            handshake.greet_server(frames, KEY, None, needs_tls=False)
        yield line, frames


def creation(model, twin="UnitOperation"):
    arguments = Mixed((model, "Name", "examples", ("host.exe", "", ""), "", None, "{}"))
    return wire.encode(Mixed((1, None, twin, arguments, ())))


def test_list_shows_ports_parameters_and_properties(served, capebridge):
    shown = capebridge("list", served.address()).out
    cooler = shown[shown.index(served.address("Cooler")) :].split("remote://")[1]
    for words in ("feed (material)", "temperature (K)", "duty (W)", "Cools a stream"):
        assert words in cooler
    found = json.loads(
        capebridge("list", served.address(), "--offers", "surfaceTension", "--json").out
    )
    assert [each["name"] for each in found] == ["RigAlkanes"]
    assert "No package" in capebridge("list", served.address(), "--offers", "viscosity").out


@pytest.mark.parametrize("key_given", ["", "short", "another key of ample length"])
def test_a_wrong_key_is_refused_and_never_shown(served, capebridge, monkeypatch, key_given):
    monkeypatch.setenv("CAPEBRIDGE_KEY", key_given)
    done = capebridge("list", served.address())
    assert done.status
    assert "CAPEBRIDGE_KEY" in done.err
    assert KEY not in done.err + served.log.read_text()


def test_the_key_never_travels_and_a_recorded_proof_is_useless(served):
    with connected(served, proves=False) as (line, frames):
        sent, heard = [], []
        frames.write = lambda data: (sent.append(data), line.sendall(data))
        frames.read = lambda count: heard.append(line.recv(count)) or heard[-1]
        handshake.greet_server(frames, KEY, None, needs_tls=False)
    assert KEY.encode() not in b"".join(sent + heard)
    with connected(served, proves=False) as (line, frames):
        frames.receive()
        line.sendall(*sent)
        assert wire.decode(frames.receive()[1]) == ()


def test_tls(secured, capebridge):
    assert secured.address("Cooler") in capebridge("list", secured.address()).out


def test_a_relay_with_a_certificate_of_its_own_spoils_the_proofs(secured, capebridge, tmp_path):
    own = server.Tls.load(certificate(tmp_path), None).context
    trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    trusting.check_hostname, trusting.verify_mode = False, ssl.CERT_NONE

    def relay(listener):
        with listener.accept()[0] as near, connected(secured, proves=False) as (far, _):
            near.sendall(far.recv(999))
            with own.wrap_socket(near, server_side=True) as near, trusting.wrap_socket(far) as far:
                far.sendall(near.recv(999))
                near.sendall(far.recv(999))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, args=(listener,), daemon=True).start()
        done = capebridge("list", f"remote://127.0.0.1:{listener.getsockname()[1]}")
    assert "do not have the same" in done.err


def test_a_client_on_another_computer_insists_on_tls(served):
    with connected(served, proves=False) as (_, frames), pytest.raises(ProtocolError, match="TLS"):
        handshake.greet_server(frames, KEY, None, needs_tls=True)


def test_another_address_needs_tls(capebridge, monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it would listen"))
    done = capebridge("serve", ROOT / "examples/cooler.py", "--port", 0, "--address", "0.0.0.0")
    assert "needs TLS" in done.err


def test_no_script_unit_is_served(capebridge, tmp_path):
    (tmp_path / "mine.py").write_text("from capebridge import Script\nclass Mine(Script): pass\n")
    for model in ("capebridge:Script", tmp_path / "mine.py"):
        assert "cannot be served" in capebridge("serve", model, "--port", 0).err


@pytest.mark.parametrize(
    "model",
    [
        "Script",
        "capebridge:Script",
        "examples/cooler.py:Cooler",
        "cooler:Cooler",
        "Heater",
    ],
)
def test_a_client_creates_only_the_models_that_are_offered(served, model):
    with connected(served) as (_, frames):
        frames.send(CALL, creation(model))
        assert "offers no such model" in wire.decode(frames.receive()[1])[0][1]
        frames.send(CALL, creation("cooler"))
        assert wire.decode(frames.receive()[1])[0] == (None, None)


def test_a_model_of_another_kind_is_named_as_such(served):
    with connected(served) as (_, frames):
        frames.send(CALL, creation("RigAlkanes"))
        assert "is a PropertyPackage, not a UnitOperation" in wire.decode(frames.receive()[1])[0][1]


def test_a_monitor_that_is_named_is_not_passed_over(capebridge):
    done = capebridge("serve", ROOT / "examples/cooler.py", "capebridge.models:WAR", "--port", 0)
    assert "WAR is neither a unit nor a package" in done.err


def test_a_port_with_another_program_or_none(capebridge):
    def greet(listener):
        with listener.accept()[0] as line:
            line.sendall(b"220 mail is ready\r\n")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"remote://127.0.0.1:{listener.getsockname()[1]}"
        threading.Thread(target=greet, args=(listener,), daemon=True).start()
        assert "It is not a capebridge server." in capebridge("list", address).err
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = capebridge("list", f"remote://127.0.0.1:{deaf.getsockname()[1]}")
    assert ". Is `capebridge serve` running there?" in done.err


def test_strangers_are_few_and_have_little_time(served):
    with ExitStack() as held:
        _, known = held.enter_context(connected(served))
        silent = [
            held.enter_context(connected(served, False)) for _ in range(server.MOST_STRANGERS)
        ]
        for _, frames in silent:
            frames.receive()
        with pytest.raises(ProtocolError, match="too many connections"), connected(served):
            pass
        known.send(CALL, wire.encode("catalogue"))
        assert known.receive()[0] == REPLY
        assert [line.recv(1) for line, _ in silent] == [b""] * len(silent)


def test_a_stranger_may_send_little(served):
    with connected(served, proves=False) as (line, frames):
        frames.receive()
        line.sendall(struct.pack("<I", 2000) + b"G")
        assert line.recv(1) == b""
    assert "claims 2000 bytes" in served.log.read_text()


def test_damaged_calls_leave_the_server_sound(served, capebridge):
    seeded, answered = random.Random(14), 0
    for _ in range(200):
        with connected(served) as (line, _), suppress(ConnectionError):
            line.sendall(damaged(frame(CALL, creation("Cooler")), seeded))
            line.shutdown(socket.SHUT_WR)
            answered += bool(line.recv(2**16))
    assert 0 < answered < 100
    assert "Traceback" not in served.log.read_text()
    assert capebridge("list", served.address()).status == 0
