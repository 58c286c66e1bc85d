import os
import subprocess
import sys

PRINTING = """
import ctypes, sys
from capebridge.cli.messages import messages_to_stderr

with messages_to_stderr():
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).puts(b"from C")
    sys.__stdout__.write("from Python")
print("results")
"""


def test_buffered_output_of_a_model_stays_out_of_the_results():
    buffered = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-c", PRINTING]
    done = subprocess.run(command, env=buffered, capture_output=True, text=True, timeout=120)
    assert done.stdout == "results\n"
    assert ("from C" in done.stderr, "from Python" in done.stderr) == (True, True)
