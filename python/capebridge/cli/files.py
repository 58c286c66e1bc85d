"""Files that commands write."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from capebridge.standard.errors import InputError


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Check its folder, and close it "
            "if a spreadsheet has it open."
        ) from None


def require_different(files: dict[str, Path | None]) -> None:
    """So that an output replaces neither the input nor another output. Keys are the options."""
    firsts: dict[Path, str] = {}
    for option, path in files.items():
        if path and (first := firsts.setdefault(path.resolve(), option)) != option:
            raise InputError(f"{first} and {option} must be different files, but both are {path}.")
