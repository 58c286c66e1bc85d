"""Runs the user's own GAMS on a .gms file, with data passing through GDX files."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from capebridge.interpreter import NO_WINDOW
from capebridge.members.numbers import as_number
from capebridge.standard.errors import InputError, LegacyError, SetupError

_EXIT_CODES = {
    2: "found errors when compiling",
    3: "found errors when executing",
    7: "has no valid licence for",
}
_SOLVED = (1, 2, 8, 15, 16, 17)
_MODEL_STATUSES = {
    3: "unbounded",
    4: "infeasible",
    5: "locally infeasible",
    6: "infeasible so far",
    7: "feasible but unfinished",
    10: "integer infeasible",
    11: "held up by a licence problem",
    18: "unbounded",
    19: "infeasible",
}
_SOLVER_STATUSES = {
    2: "its iteration limit",
    3: "its time limit",
    5: "evaluation errors",
    7: "a licence problem",
}
_STATUSES = ("model_status", "solve_status")


class GamsModel:
    """The file loads its inputs from "%inputs%", and after solving sets the scalars
    model_status and solve_status from its model's modelStat and solveStat.

    `gams` is the program, by default the one on PATH.
    """

    def __init__(
        self, file: Path | str, *, time_limit: float = 60.0, gams: Path | str = ""
    ) -> None:
        self.file, self.time_limit, self._gams = (
            Path(file).resolve(),
            time_limit,
            str(gams) or "gams",
        )

    def solve(self, inputs: Mapping[str, Any], outputs: Iterable[str]) -> dict[str, Any]:
        """A number is a scalar, a list of text a set, and a dict a parameter by label or tuple.

        Results are the same, with levels for variables. GAMS leaves out entries that are zero.
        """
        program = shutil.which(self._gams)
        if program is None:
            raise SetupError(
                f"GAMS was not found as {self._gams!r}. Install it and put its folder on PATH."
            )
        if not self.file.is_file():
            raise InputError(f"The GAMS file {self.file} does not exist.")
        with tempfile.TemporaryDirectory(
            prefix="capebridge-gams-", ignore_cleanup_errors=True
        ) as name:
            folder, container = Path(name), _container(program)
            for key, value in inputs.items():
                _add(container, key, value)
            container.write(str(folder / "inputs.gdx"))
            self._run(program, folder)
            if not (folder / "results.gdx").is_file():
                raise LegacyError(f"GAMS ran {self.file.name} but wrote no results.")
            container = _container(program)
            container.read(str(folder / "results.gdx"))
            self._require_solved(*(_value(container, key) for key in _STATUSES))
            return {key: _value(container, key) for key in outputs}

    def _run(self, program: str, folder: Path) -> None:
        options = [
            "--inputs=inputs.gdx",
            "gdx=results.gdx",
            "output=run.lst",
            "logOption=3",
            f"inputDir={self.file.parent}",
        ]
        pipes: dict[str, Any] = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }
        command = [program, str(self.file), *options]
        with subprocess.Popen(
            command, cwd=folder, start_new_session=True, creationflags=NO_WINDOW, **pipes
        ) as process:
            try:
                log = process.communicate(timeout=self.time_limit)[0]
            except BaseException as error:
                _kill_with_its_solver(process)
                if isinstance(error, subprocess.TimeoutExpired):
                    raise LegacyError(
                        f"GAMS was stopped after {self.time_limit:g} s. Raise time_limit."
                    ) from None
                raise
        if process.returncode:
            with suppress(OSError):
                log += (folder / "run.lst").read_bytes()
            marked = [
                line.strip("* ")
                for line in log.decode(errors="replace").splitlines()
                if line.startswith("***")
            ]
            what = _EXIT_CODES.get(process.returncode, f"ended with code {process.returncode} on")
            raise LegacyError(
                f"GAMS {what} {self.file.name}. {' / '.join(filter(None, marked[:8]))}".strip()
            )

    def _require_solved(self, model_status: float, solve_status: float) -> None:
        if solve_status != 1:
            cause = _SOLVER_STATUSES.get(int(solve_status), "a fault")
            raise LegacyError(
                f"The solver of {self.file.name} stopped at {cause} (solver status "
                f"{solve_status:g})."
            )
        if model_status not in _SOLVED:
            state = _MODEL_STATUSES.get(int(model_status), "not solved")
            raise LegacyError(
                f"The model in {self.file.name} is {state} (model status {model_status:g})."
            )


def _container(program: str) -> Any:
    """GDX needs GAMS's libraries, which are beside the program or else in gamspy-base."""
    try:
        from gams import transfer
    except ImportError:
        raise SetupError(
            'GAMS models need gams.transfer. Run: pip install "gamsapi[transfer]"'
        ) from None
    system = Path(program).resolve().parent
    if not any(system.glob("*gdxcclib*")):
        with suppress(ImportError):
            import gamspy_base

            system = Path(gamspy_base.directory)
    return transfer.Container(system_directory=str(system))


def _add(container: Any, name: str, value: Any) -> None:
    if isinstance(value, Mapping):
        rows = [
            [*map(str, key if isinstance(key, tuple) else (key,)), float(each)]
            for key, each in value.items()
        ]
        container.addParameter(
            name, ["*"] * (len(rows[0]) - 1 if rows else 1), records=rows or None
        )
    elif (number := as_number(value)) is not None:
        container.addParameter(name, records=number)
    elif isinstance(value, list | tuple) and all(isinstance(each, str) for each in value):
        container.addSet(name, records=list(value))
    else:
        raise InputError(
            f"{name} must be a number, a list of text or a dict of numbers, not {value!r}."
        )


def _value(container: Any, name: str) -> Any:
    if name not in container:
        raise LegacyError(
            f"The GAMS results have no symbol {name}. Declare and set it in the file."
        )
    symbol = container[name]
    rows = [] if symbol.records is None else list(symbol.records.itertuples(index=False, name=None))
    if (count := symbol.dimension) == 0:
        return float(rows[0][0]) if rows else 0.0
    entries = {row[0] if count == 1 else row[:count]: row[count] for row in rows}
    return list(entries) if type(symbol).__name__ == "Set" else entries


def _kill_with_its_solver(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform == "win32":
        subprocess.run(
            ["taskkill", "/F", "/T", "/PID", str(process.pid)],
            capture_output=True,
            creationflags=NO_WINDOW,
        )
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
