"""Tries registered models in dotnet/TrialHost/, a program that loads them as a simulator does.

It creates each through COM, the shim starts the registered Python in it, and entry_trial.py
solves the model there. A model that is not embedded is only created there. Its own Python is then
started to run entry_trial.py.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from capebridge.bridge import binaries
from capebridge.doctor import entry_trial
from capebridge.doctor.entry_trial import Stage
from capebridge.doctor.processes import run_program
from capebridge.registration.identity import Registration

_PROGRAM = str(binaries.BINARIES / "host/TrialHost.exe")
_MARK = "capebridge-doctor:"

# This runs in the entry's Python, whose capebridge may be of any release. It writes to the
# descriptor, since the shim has taken sys.stdout.
_TRY = f"""
import os
try:
    from {entry_trial.__name__} import try_entry
except ImportError as error:
    is_ours = isinstance(error, ModuleNotFoundError) and error.name.startswith("capebridge")
    stage, text = "{Stage.OTHER_RELEASE}" if is_ours else "{Stage.NOT_LOADED}", str(error)
else:
    stage, text = try_entry(*entry)
text = " ".join(text.split())
os.write(1, f"\\n{_MARK}{{stage}} {{text}}\\n".encode(errors="replace"))
"""


class Verdict(NamedTuple):
    stage: Stage
    text: str


def try_entries(
    entries: Sequence[Registration], python_dll: str, search_path: str
) -> Iterator[Verdict]:
    """A verdict for each of one environment's entries. One process serves as many as survive."""
    waiting = list(entries)
    while waiting:
        requests = "".join(f"{each.prog_id}\t{_code(each)}\n" for each in waiting)
        lines, failure = run_program([_PROGRAM, _MARK, python_dll or "none"], requests, _MARK)
        for verdict in _verdicts(lines):
            entry = waiting.pop(0)
            is_unsolved = verdict.stage is Stage.STARTED and entry.python
            yield _try_from_own_python(entry, search_path) if is_unsolved else verdict
        if waiting:
            yield Verdict(Stage.ENDED, failure)
            del waiting[0]


def _try_from_own_python(entry: Registration, search_path: str) -> Verdict:
    """With the registered search path first, as the shim starts that Python."""
    folders = list(filter(None, search_path.split("|")))
    code = f"import sys; sys.path[:0] = {folders!a}\n{_code(entry)}"
    lines, failure = run_program([entry.python, "-E", "-P", "-"], code)
    return next(_verdicts(lines), Verdict(Stage.ENDED, failure))


def _verdicts(lines: list[str]) -> Iterator[Verdict]:
    for line in (each for each in lines if each.startswith(_MARK)):
        stage, _, text = line.removeprefix(_MARK).partition(" ")
        yield Verdict(Stage(stage), text)


def host_failure() -> str:
    """Why the program cannot run at all, as where a policy blocks it; or nothing."""
    return run_program([_PROGRAM, _MARK, "none"])[1]


def _code(entry: Registration) -> str:
    names = {"entry": (entry.prog_id, entry.model)}
    return f"exec({_TRY!a}, {names!a})"
