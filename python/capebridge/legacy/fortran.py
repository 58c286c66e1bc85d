"""A routine in a compiled library, called unchanged."""

import threading
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from capebridge.legacy import library
from capebridge.legacy.arguments import Argument, Out
from capebridge.legacy.helper import Helper
from capebridge.standard.errors import DefinitionError, InputError

# Old routines keep their state in COMMON blocks, which one library's routines share.
_in_process = threading.Lock()


class FortranRoutine:
    """`arguments` are by name, in the routine's order. Calls take and give SI values.

    With `isolated`, it runs in a helper process: a STOP, a crash or passing `time_limit`
    seconds is then a LegacyError, and not the end of the simulator.
    """

    def __init__(
        self,
        path: Path | str,
        name: str,
        arguments: Mapping[str, Argument],
        *,
        returns: Out | None = None,
        isolated: bool = False,
        time_limit: float = 60.0,
    ) -> None:
        self._path, self.name, self.arguments = Path(path).resolve(), name, dict(arguments)
        self._returns, self._is_isolated, self._time_limit = returns, isolated, time_limit
        self._lock = threading.Lock() if isolated else _in_process
        self._helper: Helper | None = None
        if not all(isinstance(each, Argument) for each in arguments.values()):
            raise DefinitionError(
                f"Declare each argument of {name} as In(...), Out(...) or InOut(...)."
            )
        sizes = {
            k
            for k, each in arguments.items()
            if each.is_input and each.type == "integer" and not each.dimensions
        }
        for key, each in arguments.items():
            if unknown := [d for d in each.dimensions if not isinstance(d, int) and d not in sizes]:
                raise DefinitionError(
                    f"The shape of {key} names {unknown[0]!r}, which is not an integer input."
                )
        if returns and returns.dimensions:
            raise DefinitionError("A function's result must be a single number.")

    def __call__(self, **inputs: Any) -> SimpleNamespace:
        """Returns each Out and InOut argument by name, and a function's value as `result`."""
        wanted = [name for name, each in self.arguments.items() if each.is_input]
        if inputs.keys() != set(wanted):
            raise InputError(
                f"{self.name} takes {', '.join(wanted)}, not {', '.join(inputs) or 'nothing'}."
            )
        values = [each.to_routine(name, inputs) for name, each in self.arguments.items()]
        types = [each.type for each in self.arguments.values()]
        with self._lock:
            request: list[Any] = [
                self._library,
                self.name,
                values,
                types,
                self._returns.type if self._returns else "",
            ]
            if self._is_isolated and not (self._helper and self._helper.stop.alive):
                self._helper = Helper()
            values = (
                self._helper.call(request, self._time_limit)
                if self._helper
                else library.call(*request)
            )
        declared = self.arguments | ({"result": self._returns} if self._returns else {})
        pairs = zip(declared.items(), values, strict=True)
        return SimpleNamespace(
            **{name: each.from_routine(value) for (name, each), value in pairs if each.is_output}
        )

    @cached_property
    def _library(self) -> str:
        return str(library.locate(self._path))
