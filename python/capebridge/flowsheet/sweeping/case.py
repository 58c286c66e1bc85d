"""Solves one case of a sweep, in a worker."""

import atexit
import hashlib
import os
import shutil
import tempfile
import threading
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from capebridge.flowsheet.model import Flowsheet
from capebridge.flowsheet.paths import find_quantity
from capebridge.flowsheet.reading.file import read_flowsheet
from capebridge.flowsheet.solving.solver import solve
from capebridge.loading.failures import describe
from capebridge.standard.errors import InputError
from capebridge.unit import log

LARGEST_BUNDLE = 256 * 2**20


class Outcome(NamedTuple):
    error: str
    results: list[Any]
    messages: str = ""


@dataclass(frozen=True)
class Job:
    """All that a worker needs. A worker on another computer unpacks the files for itself."""

    root: Path
    main: str
    files: dict[str, bytes]
    results: list[str]
    is_remote: bool

    @classmethod
    def pack(cls, main: Path, files: set[Path], results: list[str], is_remote: bool) -> "Job":
        paths = sorted({each.resolve() for each in (main, *files)})
        try:
            root = Path(os.path.commonpath([each.parent for each in paths]))
            if sum(each.stat().st_size for each in paths) > LARGEST_BUNDLE:
                raise ValueError(f"they take more than {LARGEST_BUNDLE // 2**20} MiB")
            contents = {each.relative_to(root).as_posix(): each.read_bytes() for each in paths}
        except (OSError, ValueError) as error:
            raise InputError(f"The flowsheet's files cannot be gathered: {error}.") from None
        return cls(root, main.resolve().relative_to(root).as_posix(), contents, results, is_remote)

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for name, data in self.files.items():
            digest.update(f"{name}:{len(data)}:".encode() + data)
        # A letter in front keeps a spreadsheet from reading it as a number.
        return "v" + digest.hexdigest()[:11]


_read = threading.local()


def run_case(job: Job, inputs: dict[str, Any]) -> Outcome:
    try:
        return solve_case(flowsheet_of(job), inputs, job.results)
    except (Exception, SystemExit) as error:
        return Outcome(describe(error), [])


def solve_case(template: Flowsheet, inputs: dict[str, Any], results: list[str]) -> Outcome:
    """Every case starts cold, so that its result does not depend on the order of cases."""
    try:
        flowsheet = template.copy()
        for path, value in inputs.items():
            find_quantity(path, flowsheet).write(flowsheet, value)
        with log.holding():
            solution = solve(flowsheet)
        messages = "; ".join(map(log.Formatter().format, solution.messages))
        if not solution.converged:
            return Outcome(solution.failure, [], messages)
        return Outcome(
            "", [find_quantity(path, flowsheet).read(solution) for path in results], messages
        )
    except (Exception, SystemExit) as error:
        return Outcome(describe(error), [])


def flowsheet_of(job: Job) -> Flowsheet:
    """Each thread of a worker reads the file once."""
    known: dict[str, Flowsheet] = vars(_read)
    if (key := job.fingerprint) not in known:
        root = job.root
        if job.is_remote:
            root = Path(tempfile.mkdtemp(prefix="capebridge-"))
            atexit.register(shutil.rmtree, root, ignore_errors=True)
            for name, data in job.files.items():
                (root / name).parent.mkdir(parents=True, exist_ok=True)
                (root / name).write_bytes(data)
        known[key] = read_flowsheet(root / job.main)
    return known[key]
