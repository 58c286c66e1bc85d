"""Reactions written as text, on any thermodynamics' compounds."""

import re
from collections.abc import Container

import numpy as np

from capebridge.properties.compounds import atoms_of
from capebridge.properties.state import Vector, frozen
from capebridge.properties.thermo import Thermo
from capebridge.standard.errors import InputError, ThermoError

_ARROW = re.compile(r"<?[=-]+>|=|→|⇌|↔")
_COEFFICIENT = re.compile(r"(\d+(?:\.\d*)?|\.\d+)(?:/([1-9]\d*))?\s*\*?\s*(.+)")


def stoichiometry(reactions: str, thermo: Thermo) -> Vector:
    """A row for each reaction of "N2 + 3 H2 = 2 NH3; ...", negative for what it consumes.

    Each must balance its elements, or where formulas are unknown its mass.
    """
    rows = [_row(text, thermo) for text in split_reactions(reactions)]
    return frozen(np.reshape(rows, (len(rows), len(thermo.compounds))))


def first_reactants(reactions: str, thermo: Thermo) -> list[int]:
    """The position of the compound that each reaction names first."""
    return [placed_terms(text, thermo)[0][1] for text in split_reactions(reactions)]


def split_reactions(reactions: str) -> list[str]:
    if not isinstance(reactions, str):
        raise InputError(
            f"Give the reactions as one text, with ; or a new line between them, not {reactions!r}."
        )
    return [text.strip() for text in re.split(r"[;\n]", reactions) if text.strip()]


def element_matrix(thermo: Thermo) -> tuple[list[str], Vector]:
    """The elements, and a row of counts for each. A compound with no formula has only zeros."""
    try:
        formulas = thermo.constant("chemicalFormula")
    except ThermoError:
        formulas = [None] * len(thermo.compounds)
    atoms = [atoms_of(each) if isinstance(each, str) else {} for each in formulas]
    elements = sorted({element for each in atoms for element in each})
    counts = [[each.get(element, 0) for each in atoms] for element in elements]
    return elements, frozen(np.reshape(counts, (len(elements), len(atoms))))


def _row(text: str, thermo: Thermo) -> Vector:
    row = np.zeros(len(thermo.compounds))
    for coefficient, position in placed_terms(text, thermo):
        row[position] += coefficient
    require_balanced(row, text, thermo)
    return row


def require_balanced(row: Vector, text: str, thermo: Thermo) -> None:
    """`text` names the reaction in the error."""
    if not row.any():
        raise InputError(f"The reaction {text!r} changes nothing.")
    names, counts, tolerance = *element_matrix(thermo), 1e-9
    if not counts[:, row != 0].any(axis=0).all():
        names, counts, tolerance = ["mass"], thermo.molar_masses[None, :], 1e-4
    for name, left, right in zip(
        names, counts @ np.maximum(-row, 0), counts @ np.maximum(row, 0), strict=True
    ):
        if abs(right - left) > tolerance * left:
            raise InputError(
                f"The reaction {text!r} does not balance: {name} is {left:g} on the left and "
                f"{right:g} on the right."
            )


def terms_of(text: str, compounds: Container[str] = ()) -> list[tuple[float, str]]:
    """Each coefficient and name of one reaction as it is written. Reactants are negative."""
    sides = _ARROW.split(text)
    if len(sides) != 2 or not all(side.strip() for side in sides):
        raise InputError(f"Write a reaction as 'N2 + 3 H2 = 2 NH3', not {text!r}.")
    return [
        _term(term.strip(), sign, compounds)
        for sign, side in zip((-1, 1), sides, strict=True)
        for term in re.split(r"\s\+\s" if " + " in side else r"\+", side)
    ]


def placed_terms(text: str, thermo: Thermo) -> list[tuple[float, int]]:
    """The same, with each compound's position for its name."""
    terms = terms_of(text, thermo.compounds)
    try:
        return [(coefficient, thermo.position(name)) for coefficient, name in terms]
    except InputError as error:
        raise InputError(f"In the reaction {text!r}: {error}") from None


def _term(text: str, sign: int, compounds: Container[str]) -> tuple[float, str]:
    match = _COEFFICIENT.fullmatch(text)
    # A name or a CAS number may itself start with a digit, as 1-butene does.
    if match is None or text in compounds or match[3][0] in "-,":
        return float(sign), text
    return sign * float(match[1]) / int(match[2] or 1), match[3]
