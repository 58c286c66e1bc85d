"""Finds a compound in a package's or a host's list, by any of its names."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from capebridge.properties.compounds import Compounds, atoms_of
from capebridge.standard.errors import InputError, ThermoError

_CARBON_NUMBER = re.compile(r"C\d+")
_CAS_NUMBER = re.compile(r"\d+-\d\d-\d")


def position_of(name: str, compounds: Compounds, constant: Callable[[str], Any]) -> int:
    """`constant` gives a CAPE-OPEN constant of each compound."""
    if name in compounds or not isinstance(name, str):
        return compounds.index(name)

    text, count = name.strip(), len(compounds)
    numbers = cas_numbers(constant, count)
    # The numbers are also tried as written, since a user's compound may have any text for one.
    written, full_names = (
        _texts(constant, key, count) for key in ("casRegistryNumber", "iupacName")
    )
    for keys in (numbers, written, [each.casefold() for each in full_names]):
        if text and keys.count(text.casefold()) == 1:
            return keys.index(text.casefold())
    # A formula counts by its atoms, since NH3 is also written H3N. But C1 is methane.
    atoms = {} if _CARBON_NUMBER.fullmatch(text) else atoms_of(text)
    formulas = _texts(constant, "chemicalFormula", count) if atoms else ()
    alike = [i for i, each in enumerate(formulas) if atoms_of(each) == atoms]
    shows_structure = len(re.findall("[A-Z]", text)) > len(atoms)
    if len(alike) == 1 and not (shows_structure and numbers[alike[0]]):
        return alike[0]
    # With several isomers in the list, a plain formula says nothing.
    cas = _cas_of(text) if any(numbers) and (shows_structure or not alike) else ""
    if cas and numbers.count(cas) == 1:
        return numbers.index(cas)
    return alike[0] if len(alike) == 1 and not cas else compounds.index(name)


def cas_numbers(constant: Callable[[str], Any], count: int) -> list[str]:
    """Empty for a compound that has none. Hosts pad with zeros, and write 0-00-0 for none."""
    texts = (each.lstrip("0") for each in _texts(constant, "casRegistryNumber", count))
    return [each if _CAS_NUMBER.fullmatch(each) else "" for each in texts]


def _texts(constant: Callable[[str], Any], name: str, count: int) -> list[str]:
    with suppress(ThermoError):
        return [each.strip() if isinstance(each, str) else "" for each in constant(name)]
    return [""] * count


def _cas_of(name: str) -> str:
    from capebridge.properties.databank import identify

    with suppress(InputError):
        return identify(name)
    return ""
