"""Registers a built-in package for a list of compounds, by writing its class to a file."""

import keyword
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from capebridge.bridge.binaries import require_windows
from capebridge.loading.references import ModelReference
from capebridge.registration import files
from capebridge.registration.identity import check_name
from capebridge.standard.errors import InputError, SetupError


@contextmanager
def reference_to(
    model: str, arguments: Mapping[str, Any], name: str | None, machine: bool, replace: bool
) -> Iterator[ModelReference]:
    """For what the user named: a model of their own, or a new class with these arguments.

    If the registration fails, the class's file is put back as it was.
    """
    given = {key: value for key, value in arguments.items() if value}
    base = _built_in(model, bool(given))
    if base is None:
        yield ModelReference.parse(model)
        return
    text = class_text(base, name := name or base.__name__, given)
    require_windows()
    path = files.root_folder(machine).parent / "packages" / f"{name}.py"
    check_name(name, reference := ModelReference(path, name))
    before = path.read_bytes() if path.is_file() else None
    if before not in (None, text.encode()) and not replace:
        raise InputError(
            f"{path} already describes another {name}. Use --name; or add --replace, and saved "
            "flowsheets will run the new one."
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
    except OSError as error:
        cure = " Run this as administrator, or leave out --machine." if machine else ""
        raise SetupError(f"{path} cannot be written: {error.strerror}.{cure}") from None
    try:
        yield reference
    except BaseException:
        with suppress(OSError):
            path.unlink() if before is None else path.write_bytes(before)
        raise


def class_text(base: type[Any], name: str, arguments: Mapping[str, Any]) -> str:
    """The source of a subclass. The package is made once, so that bad input shows at once."""
    if not name.isidentifier() or keyword.iskeyword(name) or name.startswith("_"):
        raise InputError(f"{name!r} cannot be a package's name. Give one word to --name.")
    if unknown := [key for key in arguments if not hasattr(base, key)]:
        raise InputError(f"{base.__name__} takes no --{unknown[0]}.")
    values = {k: tuple(v) if isinstance(v, list) else v for k, v in arguments.items()}
    if "mechanism" in values and (file := Path(str(values["mechanism"]))).is_file():
        values["mechanism"] = str(file.resolve())
    if not (values.get("compounds") or base.compounds or hasattr(base, "mechanism")):
        raise InputError(f"{base.__name__} needs --compounds, with spaces between the names.")
    listed = ", ".join(map(_as_taken, base(**values).compound_data))
    lines = [
        repr(f"{base.__name__} for {listed}."),
        *(f"{key} = {value!r}" for key, value in values.items()),
    ]
    body = "".join(f"    {line}\n" for line in lines)
    head = f"class {name}(capebridge.properties.{base.__name__}):"
    return f"import capebridge.properties\n\n\n{head}\n{body}"


def _as_taken(compound: Any) -> str:
    """Its name. An abbreviation or a formula is followed by what it was taken for."""
    name = compound.constant("iupacName")
    is_plain = not name or name.casefold() == compound.name.casefold()
    return str(compound.name if is_plain else f"{compound.name} ({name}, {compound.cas})")


def _built_in(model: str, has_arguments: bool) -> type[Any] | None:
    """Without arguments, a module of the user's own comes before a package of the same name."""
    is_own = "." in model or ":" in model or Path(f"{model}.py").exists() or Path(model).is_dir()
    if is_own and not has_arguments:
        return None
    from capebridge.properties.builtin import BY_NAME, built_in

    found = built_in(model)
    if found is None and has_arguments:
        raise InputError(
            f"Only these packages take their compounds from the command: {', '.join(BY_NAME)}."
        )
    return found
