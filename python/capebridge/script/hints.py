"""The sentence that is added to a flat script's error, where its cause is a usual one."""

from collections.abc import Mapping

from capebridge.script.source import Source
from capebridge.standard.errors import MissingInputNote

_IN_PYTHON_3 = {
    "ToString": "str(x) or format(x, '.2f')",
    "Format": "'{0}'.format(x)",
    "GetValueOrDefault": "(x or 0.0)",
    "Length": "len(x)",
    "Count": "len(x)",
    "Value": "x",
    "HasValue": "x is not None",
    "maxint": "sys.maxsize",
}


def hint_for(
    error: Exception, source: Source, parameters: Mapping[str, str], streams: Mapping[str, object]
) -> str:
    """`parameters` names the one that holds each variable. An unconnected port's stream is None."""
    if isinstance(error, NameError) and error.name and error.name in parameters:
        cure = f"- give the parameter {parameters[error.name]} a value, or fix the name."
        if source.is_dwsim:
            cure += " If it is a class of DWSIM's, use numpy, scipy or a stream in its place."
        return MissingInputNote(cure)
    unconnected = [name for name in source.unbound_names if streams.get(name, True) is None]
    if isinstance(error, AttributeError) and "NoneType" in str(error) and unconnected:
        return MissingInputNote(f"- nothing is connected to {', '.join(unconnected)}.")
    if type(error) is AttributeError and error.name in _IN_PYTHON_3:
        return f"Only IronPython 2 has that. Write {_IN_PYTHON_3[error.name]}."
    if type(error) is AttributeError and _is_dotnets(error):
        return "We lack that member of .NET's. Use Python's own lists, dicts, text and math."
    return ""


def _is_dotnets(error: AttributeError) -> bool:
    """Whether a capitalised member was asked of a plain value, or of a stand-in for .NET's."""
    owner = error.obj if isinstance(error.obj, type) else type(error.obj)
    is_plain = owner in (float, int, str, list, dict) or owner.__module__.startswith(__package__)
    return is_plain and (error.name or "")[:1].isupper()
