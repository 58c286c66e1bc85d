"""A Python in a process of its own, which dies, hangs or loses its simulator."""

import itertools
import socket

import pytest

from tests.rig_fixtures import host_with
from tools.rig.native_host import ComError

COOLING = """
self.product.set(feed.flows, T={T}, P=feed.P)
result = self.product.enthalpy_flow - feed.enthalpy_flow
"""
ELSEWHERE = """
from capebridge import Integer, Unit
from rig_only_here import getpid

class RigOnItsPath(Unit):
    process = Integer(getpid())

    def calculate(self):
        pass
"""
# Ends the process in place of one message of the next Calculate.
FUSE = """
import os
from capebridge.bridge.separate.frames import REPLY, Frames
send, receive, left = Frames.send, Frames.receive, []

def burn():
    if left and not left.pop():
        os._exit(7)

def sending(frames, kind, body):
    burn()
    if left and kind == REPLY:
        Frames.send, Frames.receive = send, receive
    send(frames, kind, body)

def receiving(frames):
    frame = receive(frames)
    if b"ICapeUnit.Calculate" in frame[1]:
        left.extend(range({count} + 1))
    burn()
    return frame

Frames.send, Frames.receive = sending, receiving
"""
# The connection lasts as long as the process, which is then deaf to all but a kill.
STUCK = """
import re, socket, threading
sys.line = socket.create_connection(("127.0.0.1", {port}))
threading.Timer(0.2, re.match, ["(a*)*b", 100 * "a"]).start()
"""


@pytest.fixture(scope="module")
def host(rig, hurried):
    with host_with(rig, "separate") as host:
        yield host


def probe_in(host, name="CapeBridge.RigProbe"):
    return host.new_unit(name).connect(feed=host.feed(), product=host.material())


def run(probe, code):
    probe["code"] = f"self.product.set(feed)\n{code}"
    probe.calculate()
    return probe["result"]


def test_death_at_each_message_of_a_calculate_loses_nothing(host):
    feed, product, context = host.feed(), host.material(), host.send("context")
    cooler = host.new_unit("CapeBridge.RigProbe", context).connect(feed=feed, product=product)
    cooler.put("ICapeIdentification.ComponentName", "E-1")
    code, saboteur = cooler.parameter("code"), probe_in(host)
    for count in itertools.count():
        code.put("ICapeParameter.value", COOLING.format(T=300.0 + count))
        cooler.calculate()
        duty, expected = (
            cooler["result"],
            host.send("cooler", feed, host.material(), 300.0 + count, 0.0),
        )
        assert float(duty) == pytest.approx(expected, rel=1e-12)
        code.put("ICapeParameter.value", COOLING.format(T=290.0))
        saved = cooler.save()
        run(saboteur, FUSE.format(count=count))
        try:
            cooler.calculate()
            break
        except ComError as error:
            failure = error
        assert "process died, with status 7" in failure.description
        assert cooler.save() == saved
        assert (cooler.name, cooler["result"]) == ("E-1", duty)
        assert cooler["code"] == COOLING.format(T=290.0)
        assert cooler.save() == saved
    assert count >= 6, "the call, the reply, and at least two callbacks with their answers"
    assert product.state["T"] == 290
    cooler.terminate()
    assert (product.references, context.references) == (1, 1)


def test_death_during_a_load_loses_nothing(host):
    """The process has read the header, and not yet the rest."""
    stored, opened = probe_in(host), probe_in(host)
    stored["code"] = "result = 17"
    saved = stored.save()
    run(stored, FUSE.format(count=3).replace("ICapeUnit.Calculate", "IPersistStream.Load"))
    first = run(stored, "import os; result = os.getpid()")
    assert opened.load(saved) == len(saved)
    assert (opened.save(), opened["code"]) == (saved, "result = 17")
    assert run(stored, "import os; result = os.getpid()") != first


def test_models_of_one_environment_share_a_process_and_keep_their_paths(
    host, rig, register, tmp_path
):
    (tmp_path / "library").mkdir()
    (tmp_path / "library/rig_only_here.py").write_text("from os import getpid")
    (tmp_path / "model.py").write_text(ELSEWHERE)
    register(tmp_path / "model.py", environment={"PYTHONPATH": rig.path(tmp_path / "library")})
    process = int(run(probe_in(host), "import os; result = os.getpid()"))
    assert host.new_unit("CapeBridge.RigOnItsPath")["process"] == process


def test_messages_of_any_size_arrive_whole(host):
    probe = probe_in(host)
    # With their heads, some of these fill the shared memory exactly.
    for size in (*range(2**16 - 110, 2**16 - 40), 300_000):
        probe["code"] = text = str(size).rjust(size, "#")
        assert probe["code"] == text


def test_a_crash_in_native_code_is_an_error_with_its_line(host):
    probe = probe_in(host)
    first = run(probe, "import os; result = os.getpid()")
    with pytest.raises(ComError, match=r"(?s)process died.*access violation.*line 2"):
        run(probe, "import faulthandler; faulthandler._read_null()")
    assert "_read_null" in probe["code"]
    assert run(probe, "import os; result = os.getpid()") != first


def test_an_endless_loop_is_stopped_and_the_flowsheet_still_closes(host, hurried):
    feed = host.feed()
    probe = host.new_unit(hurried.probe).connect(feed=feed, product=host.material())
    probe["code"] = "import re; re.match('(a*)*b', 100 * 'a')"
    saved = probe.save()
    with pytest.raises(ComError, match="passed its time limit"):
        probe.calculate()
    assert probe.save() == saved
    probe.terminate()
    assert feed.references == 1


@pytest.mark.parametrize("is_killed", [True, False])
def test_no_process_outlives_its_simulator(rig, registered, is_killed):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        host = host_with(rig, "separate")
        with host.process:
            probe = probe_in(host)
            probe["code"] = "self.product.set(feed)" + STUCK.format(port=listener.getsockname()[1])
            probe.calculate()
            with listener.accept()[0] as line:
                line.settimeout(0.5)
                with pytest.raises(TimeoutError):
                    line.recv(1)
                host.process.kill() if is_killed else host.process.stdin.close()
                line.settimeout(60)
                assert has_closed(line)


def has_closed(line):
    try:
        return line.recv(1) == b""
    except ConnectionResetError:
        return True
