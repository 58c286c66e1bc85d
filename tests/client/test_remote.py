"""The shim as a server's client, in this system's own Python."""

import json

import pytest

from capebridge.bridge.separate.address import Remote
from capebridge.standard.errors import InputError
from tests.programs import python
from tests.serving import KEY, Served
from tools.build import ROOT

PLANT = """
[thermo]
package = "{package}"
[streams.feed]
flows = {{ OCTANE = 1.0, HEXANE = 2.0, PENTANE = 3.0 }}
T = 360.0
P = 1e5
[units.cooler]
model = "{cooler}"
ports = {{ feed = "feed", product = "cold" }}
parameters = {{ temperature = 330.0 }}
"""
# A server of the test's own answers each creation with damaged bytes, and hangs up.
FUZZ = """
import random, socket, threading
from collections import Counter
from contextlib import suppress
from capebridge.bridge.separate import handshake, wire
from capebridge.bridge.separate.frames import Frames
from capebridge.bridge.separate.wire import Mixed
from capebridge.client import runtime
from capebridge.bridge.separate.address import Remote
from capebridge.standard.errors import CapeBridgeError
from tests.bridge.separate.damage import SOUND, damaged, frame

seeded, listener = random.Random(14), socket.create_server(("127.0.0.1", 0))
steps = Mixed([Mixed(["GetOverallProp", Mixed(["temperature", None]), 1])])
sound = [
    frame(b"R", wire.encode(Mixed([Mixed([None, None]), b"state", "{}", [1, 2], [3]]))),
    frame(b"R", SOUND),
    frame(b"A", wire.encode(Mixed(["Prepare", 0, steps]))),
    frame(b"A", wire.encode(Mixed(["Call", 5, "Write", Mixed(["AAAA"])]))),
    frame(b"B", bytes(16)),
]
answers = [frame(b"R", b"l\\1\\0\\0\\0" * 100_000), b"\\xff" * 8]
answers += [damaged(seeded.choice(sound), seeded) for _ in range(300)]

def serve():
    for answer in answers:
        with listener.accept()[0] as line, suppress(OSError):
            frames = Frames(line.recv, line.sendall)
            handshake.greet_client(frames, handshake.key_from_environment(), None)
            frames.receive()
            line.sendall(answer)
    listener.close()

threading.Thread(target=serve, daemon=True).start()
address = Remote("127.0.0.1", listener.getsockname()[1], "Cooler")
while True:
    try:
        runtime.remote("UnitOperation", address).call("ICapeUtilities.Initialize")
        print("ACCEPTED")
    except CapeBridgeError as error:
        if "cannot be used" in str(error):
            break
        print(str(error).splitlines()[0])
"""


def test_a_flowsheet_with_a_remote_unit_and_package(tmp_path, capebridge):
    near, far = tmp_path / "near.toml", tmp_path / "far.toml"
    files = {"package": "tests/packages.py:RigAlkanes", "cooler": "examples/cooler.py:Cooler"}
    near.write_text(PLANT.format(**{key: (ROOT / name).as_posix() for key, name in files.items()}))
    expected = json.loads(capebridge("run", near, "--json").out)
    with Served(tmp_path / "log") as served:
        far.write_text(
            PLANT.format(package=served.address("RigAlkanes"), cooler=served.address("Cooler"))
        )
        found = json.loads(python("-m", "capebridge", "run", far, "--json", CAPEBRIDGE_KEY=KEY))
    assert 0 < expected["streams"]["cold"]["vapor_fraction"] < 1
    for name in ("T", "vapor_fraction", "h"):
        assert found["streams"]["cold"][name] == pytest.approx(expected["streams"]["cold"][name])


def test_the_shim_refuses_damaged_answers():
    errors = python("-c", FUZZ, CAPEBRIDGE_KEY=KEY).splitlines()
    assert len(errors) > 250
    assert "ACCEPTED" not in errors
    assert "nested too deeply" in errors[0]
    assert "the limit is" in errors[1]
    assert sum("A message" in each for each in errors) > 100


@pytest.mark.parametrize(
    "text", ["remote://host", "remote://h:99999", "remote://me:secret@h:1", "remote://h:1/a/b.py"]
)
def test_an_address_that_is_not_one(text):
    with pytest.raises(InputError, match="remote://HOST:PORT/Class") as caught:
        Remote.parse(text)
    assert "me:secret" not in str(caught.value)
