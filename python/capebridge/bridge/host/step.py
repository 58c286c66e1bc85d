"""The parts of a batch. dotnet/Host/Step.cs is the other side."""

from typing import NamedTuple

NUMBER, NAMES, OBJECT = "number", "names", "object"
"""Results of one double each: the number, the id of a list of names, and a handle."""

Result = str | int | tuple[str, ...] | None
"""One of those; or None, to ignore it; or names, which end the batch unless they are the result;
or the room for an array, which arrives after its length, sum and lowest value."""

SUMMARY_SIZE = 3


class Step(NamedTuple):
    """One prepared call on a host's material."""

    operation: str
    arguments: tuple[object, ...] = ()
    """A whole number stands for an array of so many of the batch's numbers."""
    results: tuple[Result, ...] = ()
    may_fail: bool = False
    """If so, a failure makes its first double NaN, and the batch goes on."""

    @property
    def input_size(self) -> int:
        return 8 * sum(each for each in self.arguments if type(each) is int)

    @property
    def output_size(self) -> int:
        sizes = (
            SUMMARY_SIZE + r if isinstance(r, int) else 1 for r in self.results if r is not None
        )
        return 8 * sum(sizes)

    def flattened(self) -> tuple[object, ...]:
        return self.operation, self.may_fail, *self.arguments, *self.results


class Arithmetic(NamedTuple):
    """A sum over the amounts and compositions that the steps just before have read.

    It is a batch's last step, and only saves time. It leaves zeros with the first release's shim,
    under a trace, and in a host that traps floating-point errors.
    """

    operation: str
    arguments: tuple[object, ...]
    results: tuple[Result, ...]
    input_size: int

    @classmethod
    def flows(cls, count: int) -> "Arithmetic":
        """Gives an array: the amount times the composition."""
        return cls("Arithmetic.Flows", (count,), (count,), 0)

    @classmethod
    def balance(cls, count: int, phases: int) -> "Arithmetic":
        """Takes a composition, and gives 1 if the phases add up to it with no doubt."""
        return cls("Arithmetic.Balance", (count, phases), (NUMBER,), 8 * count)

    def flattened(self) -> tuple[object, ...]:
        return self.operation, False, *self.arguments
