"""`Script`, which takes the ports and parameters of whatever code it is given."""

import types
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, ClassVar, Self

from capebridge.loading import modules
from capebridge.loading.failures import describe
from capebridge.loading.references import ModelReference, load_model, models_in
from capebridge.members import Member
from capebridge.members.parameters import Text
from capebridge.standard.errors import InputError
from capebridge.unit.base import Unit

SETTINGS = ("file", "code")


class Script(Unit):
    """Runs Python code of your own: a Unit class, or a flat script on ims1, oms1 and so on.

    `Script(file="mine.py", drop=1e4)` runs a class's file, and returns a unit of its shape.
    """

    file = Text(description="The script's file. Leave it empty to store the code in this unit.")
    code = Text(description="The script itself, if no file is given.")

    _origin: ClassVar[dict[str, str]] = {}
    """The settings that this class was made from."""

    def __new__(cls, /, *args: object, **parameters: Any) -> Self:
        shaped: Any = script_class(parameters) if cls is Script else cls
        unit: Self = super().__new__(shaped)
        vars(unit).update(shaped._origin)
        return unit

    def calculate(self) -> None:
        raise InputError("This unit has no code yet. Press Edit, or set its file or its code.")


def script_class(
    values: Mapping[str, Any], folder: Path | None = None, given: Collection[str] | None = None
) -> type[Script]:
    """The unit that these parameter values describe. Raises InputError.

    A relative file is taken from `folder`. The other values give a flat script's variables
    their types. Those that are `given`, by default all, are inputs whatever the script does.
    """
    file, code = (getattr(Script, name).check(values.get(name, "")) for name in SETTINGS)
    if file.strip() and code.strip():
        raise InputError("This unit has both a file and code. Empty one of them.")
    try:
        model = _model(file, code, values, folder, values if given is None else given)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"The script cannot be loaded. {describe(error)}") from error
    origin = {"file": str(reference_to(file, folder)) if folder and file.strip() else file}
    return _scripted(model, origin | {"code": code})


def reference_to(file: str, folder: Path | None = None) -> ModelReference:
    # Explorer's "Copy as path" adds quotes.
    text = file.strip().strip('"')
    path = (folder or Path()) / text.replace("\\", "/")
    return ModelReference(path.resolve()) if path.is_file() else ModelReference.parse(text, folder)


def unloaded_class(declared: Mapping[str, Member[Any]]) -> type[Script]:
    """A script's stored ports and parameters, with none of its code run."""
    body: dict[str, Any] = {**declared, "_origin": {}, "__doc__": Script.__doc__}
    return types.new_class("Script", (Script,), exec_body=lambda space: space.update(body))


def is_current(unit: Script) -> bool:
    """Whether the unit's class was made from the file and code that it now has."""
    return unit._origin == {"file": unit.file, "code": unit.code}


def _model(
    file: str, code: str, values: Mapping[str, Any], folder: Path | None, given: Collection[str]
) -> type[Unit]:
    # Every simulator loads this module, whatever its models are, so these wait for a script.
    from capebridge.script.amsterchem import configured_class
    from capebridge.script.flat import flat_class
    from capebridge.script.source import Source

    path = None
    if file.strip():
        reference = reference_to(file, folder)
        if not isinstance(reference.source, Path):
            return load_model(reference, Unit)
        path = reference.source
        if path.suffix.lower() == ".toml" or reference.class_name:
            return load_model(reference, Unit)
    source = Source.linked(path) if path else Source.stored(code)
    if source.is_configured:
        return configured_class(source, path)
    if source.is_flat:
        variables = {name: value for name, value in values.items() if name not in SETTINGS}
        return flat_class(source, path, variables, [name for name in given if name in variables])
    if path:
        return load_model(reference, Unit)
    module = modules.run_as_module(source.text, source.file)
    first, *others = models = models_in(module, ModelReference("The code"), Unit)
    if others:
        raise InputError(f"The code defines {', '.join(models)}. Keep one unit.")
    return models[first]


def _scripted(model: type[Unit], origin: dict[str, str]) -> type[Script]:
    """A subclass of the model that also has the parameters `file` and `code`."""
    if taken := [name for name in SETTINGS if hasattr(model, name)]:
        raise InputError(
            f"In {model.__name__}, the name {taken[0]} belongs to the script unit. Choose another."
        )

    def validate(unit: Script) -> None:
        if not is_current(unit):
            raise InputError("A script's file and code are fixed. Make a new Script(...).")
        if not "".join(origin.values()).strip():
            Script.calculate(unit)
        return model.validate(unit)

    body = {"validate": validate, "_origin": origin, "__doc__": model.__doc__ or Script.__doc__}
    return types.new_class(model.__name__, (model, Script), None, lambda space: space.update(body))
