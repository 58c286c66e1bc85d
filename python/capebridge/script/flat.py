"""A flat script, in the manner of DWSIM's scripting unit, as a Unit."""

import ast
import builtins
import math
import types
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar

from capebridge.members import Member
from capebridge.members.state import Report
from capebridge.properties.state import as_number
from capebridge.script import variables
from capebridge.script.directives import STEAM_TABLES
from capebridge.script.dwsim import flowsheet
from capebridge.script.dwsim.context import Context
from capebridge.script.dwsim.energy import EnergyStream
from capebridge.script.dwsim.streams import MaterialStream
from capebridge.script.hints import hint_for
from capebridge.script.import_statements import Importer
from capebridge.script.python2 import meaning as python2
from capebridge.script.source import PORT_NAME, Source
from capebridge.script.variables import RESERVED, free_name
from capebridge.standard.errors import InputError, ModelError
from capebridge.unit import ports
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of

_PORT_KINDS: dict[str, Any] = {
    "im": ports.Inlet,
    "om": ports.Outlet,
    "ie": ports.EnergyInlet,
    "oe": ports.EnergyOutlet,
}
_USUAL_PORTS = (*(f"{side}ms{i}" for side in "io" for i in range(1, 7)), "ies1", "oes1")


class FlatScript(Unit, abstract=True):
    """Runs a script from top to bottom at each solve. `flat_class` makes a subclass for each."""

    _source: ClassVar[Source]
    _file: ClassVar[Path | None]
    _builtins: ClassVar[dict[str, Any]]
    _variables: ClassVar[dict[str, str]]
    """The parameter that holds each input variable."""
    _outputs: ClassVar[dict[str, str]]
    """The parameter that holds each output variable."""

    results = Report()

    def __init__(self, /, **parameters: object) -> None:
        super().__init__(**self._as_parameters(parameters))

    @classmethod
    def _as_parameters(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Takes a variable under the script's name for it too, where its parameter has another."""
        names: dict[str, str] = {}
        for name in sorted(values, key=len):
            # If t is held as t_, a t_ that is given beside it must be the script's own.
            is_parameter = name in cls._variables.values() and name not in names.values()
            held = name if is_parameter else cls._variables.get(name, name)
            names[name] = held if name not in ("file", "code") else name
        if len(set(names.values())) < len(names):
            twice = next(name for name in names if names[name] != name and names[name] in names)
            raise InputError(f"{twice} and {names[twice]} are one variable. Give it once.")
        return {names[name]: value for name, value in values.items()}

    def calculate(self) -> None:
        source = self._source
        inputs = variables.plain_values({k: getattr(self, v) for k, v in self._variables.items()})
        context = Context(source.is_dwsim, inputs, source.directives.get(STEAM_TABLES, ()))
        streams: dict[str, MaterialStream | EnergyStream | None] = {}
        for name, port in layout_of(self).ports.items():
            kind = MaterialStream if port.carries is ports.Carries.MATERIAL else EnergyStream
            link = getattr(self, name)
            streams[name] = None if link is None else kind(name, link, context)
        # One namespace for globals and locals lets functions see the top level's names.
        space: dict[str, Any] = {"__name__": "__main__", "__file__": source.file}
        objects = flowsheet.objects(context, streams, self._file)
        space |= {"__builtins__": self._builtins, **objects, **streams, **inputs}
        if source.is_python2:
            space[python2.OPERAND] = python2.division_watch(context.warn)
            for doubt in source.leaks:
                context.warn(doubt)
        try:
            exec(source.code, space)
        except Exception as error:
            if hint := hint_for(error, source, self._variables, streams):
                error.add_note(hint)
            raise
        self._finish(streams.values())
        own = set(source.code.co_names) - inputs.keys()
        self.results = "".join(
            f"{name} = {number:.10g}\n"
            for name, value in space.items()
            if name in own and (number := as_number(value)) is not None
        )
        self._publish(space, objects["Me"].OutputVariables)

    def _finish(self, streams: Iterable[MaterialStream | EnergyStream | None]) -> None:
        """Flashes and delivers the outlets. Functions that nothing calls are a fault first."""
        idle = ", ".join(self._source.idle_functions)
        fault = idle and (
            f"The script defines {idle}, but calls nothing and sets no outlet. Call its function, "
            "or define Configure(unit) and Calculate(unit)."
        )
        try:
            for stream in filter(None, streams):
                stream._finish()
        except ModelError as error:
            if not fault:
                raise
            fault += f" {error}"
        if fault:
            raise ModelError(fault)

    def _publish(self, space: Mapping[str, Any], explicit: Mapping[str, Any]) -> None:
        for name, held in self._outputs.items():
            value = explicit.get(name, space.get(name))
            # GetProp gives one number as a list, and scripts keep theirs in the same way.
            number = as_number(value[0] if isinstance(value, list) and len(value) == 1 else value)
            if number is not None and not math.isnan(number):
                setattr(self, held, number)
            else:
                self.log.warning("The output %s has no value: the script gave it no number.", name)


_RESERVED = (*dir(FlatScript), *RESERVED)


def flat_class(
    source: Source, file: Path | None, values: Mapping[str, Any], given: Collection[str]
) -> type[Unit]:
    """The inputs are the `given` names and those that the script may read before it sets them.

    `values` gives them their types.
    """
    importer = Importer(source, file and file.parent)
    own_builtins = {**vars(builtins), **(python2.BUILTINS if source.is_python2 else {})}
    objects = {*flowsheet.NAMES, *(flowsheet.LOWER_CASE_NAMES if source.is_dwsim else ())}
    known = objects | importer.names | {python2.OPERAND}
    read = [name for name in source.unbound_names if name not in {*known, *own_builtins}]
    # A given value wins over a built-in function of the same name.
    used = (node.id for node in source.nodes if isinstance(node, ast.Name))
    read += [name for name in used if name in own_builtins and name in values]
    members: dict[str, Member[Any]] = {}
    inputs: dict[str, str] = {}

    def declare(name: str) -> None:
        if port := PORT_NAME.fullmatch(name):
            members.setdefault(name, _PORT_KINDS[port[1] + port[2]](optional=True))
        elif not (name.startswith("_") or name in inputs):
            inputs[name] = held = free_name(name, (*members, *_RESERVED))
            members[held] = variables.variable_for(values.get(held, values.get(name)))

    for name in (*_USUAL_PORTS, *read):
        declare(name)
    missing = [name for name, held in inputs.items() if not {name, held} & values.keys()]
    misspelt = set() if source.is_dwsim else variables.misspelt(source, given, missing)
    # Simulators restore by position, so what the script alone shows comes first.
    results = variables.outputs_of(source)
    for name in variables.set_in_branches(source):
        if name not in known and name not in own_builtins and name not in results:
            declare(name)
    for name in variables.asked_for(source):
        declare(name)
    for name in given:
        if name not in {*members, *misspelt, *flowsheet.NAMES} and not PORT_NAME.fullmatch(name):
            # A given t_ is the script's t, if that is the name that its parameter would get.
            stem = name.rstrip("_")
            is_held = stem in source.names and free_name(stem, (*members, *_RESERVED)) == name
            declare(stem if is_held else name)

    outputs = {}
    for name, parameter in results.items():
        outputs[name] = held = free_name(name, (*members, *_RESERVED))
        members[held] = parameter
    body = {
        **members,
        "__doc__": ast.get_docstring(source.tree),
        "_source": source,
        "_file": file,
        "_spare_outlets": set(_USUAL_PORTS) - set(read),
        "_variables": inputs,
        "_outputs": outputs,
        "_builtins": {**own_builtins, "__import__": importer},
    }
    return types.new_class("Script", (FlatScript,), None, lambda space: space.update(body))
