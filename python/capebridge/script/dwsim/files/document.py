"""The script units in DWSIM's XML, with their streams."""

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from capebridge.standard.errors import InputError

MOST_SCRIPTS = 200
# The port at each connector. Old files have only the first four.
_SIDES = {
    "InputConnectors": ("AttachedFromObjID", "ims1 ims2 ims3 ies1 ims4 ims5 ims6"),
    "OutputConnectors": ("AttachedToObjID", "oms1 oms2 oms3 oes1 oms4 oms5 oms6"),
}
# Files from before DWSIM 4 have Portuguese tags.
_OLDER = {"Name": "Nome", "MoleFraction": "FracaoMolar"}


def text_of(element: Element, tag: str) -> str:
    return (element.findtext(tag) or element.findtext(_OLDER.get(tag, tag)) or "").strip()


def number(text: str | None) -> float | None:
    """None for what is absent, or is not a finite number."""
    try:
        value = float((text or "").replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def kind_of(element: Element) -> str:
    return text_of(element, "Type").rpartition(".")[2]


@dataclass(frozen=True)
class StoredStream:
    name: str
    element: Element

    def value(self, name: str, phase: int = 0) -> float | None:
        return number(self.element.findtext(f"Phases/Phase[{phase + 1}]/Properties/{name}"))

    def fractions(self, phase: int = 0) -> dict[str, float]:
        compounds = self.element.iterfind(f"Phases/Phase[{phase + 1}]/Compounds/Compound")
        return {text_of(c, "Name"): number(text_of(c, "MoleFraction")) or 0.0 for c in compounds}


@dataclass(frozen=True)
class StoredUnit:
    name: str
    element: Element
    streams: dict[str, StoredStream]
    """By port."""

    @property
    def script(self) -> str:
        return self.element.findtext("ScriptText") or ""

    def variables(self, group: str) -> dict[str, str]:
        items = self.element.iterfind(f"{group}/*")
        return {item.get("Key", ""): item.get("Value", "") for item in items}


def script_units(root: Element) -> list[StoredUnit]:
    objects = {_id_of(each): each for each in root.iterfind("SimulationObjects/*")}
    drawn = {text_of(each, "Name"): each for each in root.iterfind("GraphicObjects/*")}
    scripts = [key for key, each in objects.items() if kind_of(each) == "CustomUO"]
    if len(scripts) > MOST_SCRIPTS:
        raise InputError(f"It has {len(scripts)} script units, and the limit is {MOST_SCRIPTS}.")

    def name_of(key: str) -> str:
        return text_of(drawn[key], "Tag") if key in drawn else ""

    units = []
    for key in scripts:
        streams = {}
        for side, (attribute, ports) in _SIDES.items():
            connectors = drawn[key].iterfind(f"{side}/*") if key in drawn else ()
            for port, connector in zip(ports.split(), connectors, strict=False):
                if connector.get("IsAttached", "").strip().lower() == "true":
                    if (other := connector.get(attribute, "")) not in objects:
                        raise InputError(f"The stream on {port} of {name_of(key)!r} is missing.")
                    streams[port] = StoredStream(name_of(other), objects[other])
        units.append(StoredUnit(name_of(key), objects[key], streams))
    return units


def _id_of(element: Element) -> str:
    return text_of(element, "Name") or text_of(element, "ComponentName")
