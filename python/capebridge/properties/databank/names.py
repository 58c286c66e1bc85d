"""Finds the compound that a name means, or refuses the name with its candidates.

chemicals answers nearly any text: its synonyms hold every code that PubChem has met, and of the
compounds with one formula it gives whichever it read last. So its answers are checked here.
"""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple, NoReturn

from capebridge.cache import remembered
from capebridge.properties.compounds import atoms_of
from capebridge.properties.databank import aliases, structure
from capebridge.standard.errors import InputError, ThermoWarning

WATER, AIR = "7732-18-5", "132259-10-0"
AIR_PARTS = {"7727-37-9": 0.7812, "7782-44-7": 0.2096, "7440-37-1": 0.0092}

_FORMULAS = {
    "1317-61-9": "Fe3O4",
    "1309-38-2": "Fe3O4",
    "12057-24-8": "Li2O",
    "13465-73-1": "BrH3Si",
}
"""Where chemicals has a wrong one."""
_LONGEST = 300
_MOST_CANDIDATES = 8
_LOCANTS = re.compile(r"^(?:(?:[\d,]+|[omp]|cis|trans)-)+")
_BOND = re.compile(r"(?<=[A-Za-z\d)])[-=≡](?=[A-Z(])")
_CURE = "A CAS number works too."


class Identity(NamedTuple):
    cas: str
    name: str
    formula: str | None = None
    smiles: str | None = None


def identify(name: str) -> str:
    """The CAS number for a name, abbreviation, formula or CAS number."""
    if not isinstance(name, str) or not name.strip() or len(name) > _LONGEST:
        raise InputError(f"The compound {name!r:.{_LONGEST}} is unknown. Give its name. {_CURE}")
    if carbons := _carbons_of_alkane(name):
        warnings.warn(
            f"{name} is taken for the normal alkane, but its isomers have that formula too. Write "
            f"nC{carbons} to say so, or the isomer's name.",
            ThermoWarning,
            stacklevel=3,
        )
        name = f"nC{carbons}"
    return remembered("names", name, lambda: _identify(name))


def _carbons_of_alkane(name: str) -> int | None:
    """For a plain formula such as C7H16. Files of the first release name the normal alkane so."""
    found = re.fullmatch(r"C(\d\d?)H(\d\d)", unicodedata.normalize("NFKC", name).strip().upper())
    carbons, hydrogens = map(int, found.groups()) if found else (0, 0)
    return carbons if 4 <= carbons <= 40 and hydrogens == 2 * carbons + 2 else None


@cache
def identity(cas: str) -> Identity:
    return remembered(cas, "identity", lambda: _identity(cas))


def _identity(cas: str) -> Identity:
    if cas == AIR:
        return Identity(AIR, "air")
    if (entry := _entry(cas)) is None:
        raise InputError(f"The databank has no compound {cas}. Give its data in a Compound.")
    formula = _FORMULAS.get(entry.CASs, entry.formula)
    return Identity(entry.CASs, entry.common_name.lower(), formula, entry.smiles)


def is_industrial(cas: str) -> bool:
    return cas in _industrial()


@lru_cache(maxsize=4096)
def _identify(name: str) -> str:
    from chemicals.elements import periodic_table

    # NFKC turns subscripts into digits.
    text = re.sub(r"[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", name))
    text = " ".join(text.split())
    # Po is polonium, and PO propylene oxide.
    is_symbol = len(text) <= 2 and text.isalpha() and text in periodic_table
    if text == AIR or (not is_symbol and (text := aliases.trade_name(text) or text) == AIR):
        return AIR
    if meanings := aliases.SEVERAL_MEANINGS.get(aliases.key_of(text)):
        raise InputError(f"{name!r} has several meanings: {meanings}. Write the one you mean.")
    if aliases.is_mixture(text):
        raise InputError(
            f"{name!r} is a mixture, not a compound. List its compounds, or describe an oil as "
            "cuts with a boiling point and a specific gravity."
        )
    if not is_symbol and aliases.key_of(text) in aliases.POLYMERS:
        _refuse_polymer(name)
    entry = _entry(text) if is_symbol else _by_formula(text, name) or _by_name(text, name)
    return str(entry.CASs)


def _entry(text: str) -> Any:
    from chemicals import search_chemical

    # chemicals would read "1" as hydrogen, and "()" as vanadium.
    if not re.search("[A-Za-z]|\\d-", text):
        return None
    try:
        entry = search_chemical(text, cache=False)
    except (ValueError, IndexError):
        return None
    # It takes hyphens for charges, so that N-Methyl-2-pyrrolidone would be the nitride ion.
    is_misread = re.match(r"[A-Z(]\w*\)?[+-].*[A-Za-z]", text) and re.search("[+-]", entry.formula)
    return _entry(text.lower()) if is_misread and not text.islower() else entry


def _by_name(text: str, typed: str) -> Any:
    # CarbonDioxide is two words.
    words = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})", " ", text)
    spelt = words.lower().replace("_", " ").replace("sulph", "sulf")
    # Among the synonyms, "sulphur" is hydrogen sulfide.
    entry = ("sulph" in text.lower() and _entry(spelt)) or _entry(text) or _entry(spelt)
    own_names = (entry.common_name.lower(), entry.iupac_name.lower()) if entry else ()
    if entry and (spelt in own_names or text in (entry.smiles, entry.formula)):
        return entry
    if isomers := _isomers_called(spelt, entry):
        _refuse(f"{typed!r} does not say which isomer it is", isomers)
    if entry is None:
        near = _nearest(text.lower())
        nearest = f" Nearest names: {', '.join(near)}." if near else ""
        raise InputError(f"The compound {typed!r} is unknown.{nearest} {_CURE}")
    if spelt.startswith("poly") and not any("poly" in each for each in own_names):
        _refuse_polymer(typed)
    if _is_code(text) and not _is_trusted(text, entry):
        _refuse(f"{typed!r} is not an abbreviation that is safe to read", [entry])
    return entry


def _is_code(text: str) -> bool:
    """Whether this is an abbreviation or a catalogue number, rather than a word."""
    if re.fullmatch(r"[A-Za-z]{1,4}|[A-Z]{5,6}|[A-Za-z]{1,3}[ -]?\d+[A-Za-z]?", text):
        return True
    return bool(aliases.refrigerant_number(text))


def _is_trusted(code: str, entry: Any) -> bool:
    """Five letters or more are a word in capitals, such as STEAM, if the compound is industrial."""
    if number := aliases.refrigerant_number(code):
        return _fits_refrigerant(number, entry.formula)
    is_word = code.isalpha() and len(code) > 4 and entry.CASs in _industrial()
    return is_word or aliases.key_of(code) in aliases.TRUSTED_SYNONYMS


def _fits_refrigerant(number: str, formula: str) -> bool:
    """The last three digits of a halocarbon's number are C - 1, H + 1 and F."""
    digits = re.findall(r"\d+", number)[0].zfill(3)[-3:]
    atoms = _atoms(formula)
    return str(digits) == f"{atoms.get('C', 0) - 1}{atoms.get('H', 0) + 1}{atoms.get('F', 0)}"


def _isomers_called(text: str, entry: Any) -> list[Any]:
    """For "xylene", the three xylenes. "Butanol" is 1-butanol, as everybody takes it.

    `entry` is the databank's choice, if it has one. It may be an isomer that nobody uses.
    """
    alike = _by_name_without_locants().get(text, [])
    if entry is None or not alike:
        return alike
    if entry.CASs not in _industrial():
        return [*alike, entry]
    is_first = re.match(r"1-[a-z]", entry.common_name)
    return alike if len(alike) > 1 and not is_first else []


def _by_formula(text: str, typed: str) -> Any:
    """None if the text is not the formula of a known compound."""
    from chemicals.elements import atoms_to_Hill

    if text in _database().smiles_index and text not in ("CO", "CS", "NO", "CNO"):
        return None
    # Bonds, as in CH3-CH=CH2, add nothing to a condensed formula.
    for formula in _spellings(_BOND.sub("", text) if text.startswith(("CH", "H")) else text):
        atoms = _atoms(formula)
        hill = atoms_to_Hill(atoms)
        is_organic = atoms.get("C", 0) > 1 or {"C", "H"} <= atoms.keys()
        if not is_organic:
            # These have no isomers to speak of, but several entries, such as crystal forms.
            entry = _database().search_formula(hill, autoload=formula == text)
            if entry and (formula == text or not text.isalpha() or entry.CASs in _industrial()):
                return entry
        elif isomers := _isomers(hill):
            return _one_of(isomers, formula, typed)
    return None


def _one_of(isomers: list[Any], formula: str, typed: str) -> Any:
    industrial = [each for each in isomers if each.CASs in _industrial()]
    symbols = re.findall(r"[A-Z][a-z]?", formula)
    if len({each.InChI for each in isomers}) == 1:
        return (industrial or isomers)[0]
    if len(symbols) == len(set(symbols)) and "(" not in formula:
        fitting = industrial
    else:  # It shows a structure.
        fitting = [each for each in isomers if structure.fits(formula, each.smiles)]
        fitting = [each for each in fitting if each in industrial] or fitting
    if len(fitting) != 1:
        _refuse(f"Several compounds have the formula {typed!r}", industrial or isomers)
    return fitting[0]


def _spellings(text: str) -> Iterator[str]:
    """The text as a formula: as it stands, or else with the letter case put right."""
    from chemicals.elements import periodic_table

    def readings(rest: str) -> Iterator[str]:
        if not rest[:1].isalpha():
            yield from (rest[0] + each for each in readings(rest[1:])) if rest else [""]
            return
        for symbol in dict.fromkeys([rest[0].upper(), rest[:2].title()]):
            if symbol.isalpha() and symbol in periodic_table:
                yield from (symbol + each for each in readings(rest[len(symbol) :]))

    if not re.fullmatch(r"[A-Za-z(][A-Za-z\d()]{0,59}", text):
        return
    if _atoms(text):
        yield text
    # Longer words would be read as formulas by chance.
    if len(text) <= (12 if re.search(r"\d", text) else 4):
        yield from filter(_atoms, readings(text))


def _atoms(formula: str) -> dict[str, int]:
    if not re.fullmatch(r"(?:[A-Z][a-z]?|[\d()])+", formula):
        return {}
    return {symbol: round(count) for symbol, count in atoms_of(formula).items()}


def _isomers(hill: str) -> list[Any]:
    """Without those that carry an isotope as a label."""
    return [each for each in _by_hill_formula().get(hill, []) if "/i" not in each.InChI]


@cache
def _by_hill_formula() -> dict[str, list[Any]]:
    _database().finish_loading()
    found: dict[str, list[Any]] = {}
    for _, entry in sorted(_database().CAS_index.items()):
        found.setdefault(entry.formula, []).append(entry)
    return found


@cache
def _by_name_without_locants() -> dict[str, list[Any]]:
    """The industrial compounds that chemicals knows without its long list, which loads slowly."""
    from chemicals.identifiers import ChemicalMetadataDB

    database = ChemicalMetadataDB(main_db=None) if _database().finished_loading else _database()
    found: dict[str, list[Any]] = {}
    for entry in database.CAS_index.values():
        name = entry.common_name.lower()
        if entry.CASs in _industrial() and _LOCANTS.match(name):
            found.setdefault(_LOCANTS.sub("", name), []).append(entry)
    return found


def _refuse_polymer(typed: str) -> NoReturn:
    raise InputError(f"The databank has no polymer {typed!r}. Give its data in a Compound.")


def _refuse(reason: str, candidates: Iterable[Any]) -> NoReturn:
    listed = [f"{each.common_name} ({each.CASs})" for each in candidates]
    more = "; and others" * (len(listed) > _MOST_CANDIDATES)
    raise InputError(
        f"{reason}. It could be {'; '.join(listed[:_MOST_CANDIDATES])}{more}. "
        "Write the name or CAS number of the one you mean."
    )


def _nearest(text: str) -> list[str]:
    names = (each.common_name.lower() for each in _database().CAS_index.values())
    alike = {each for each in names if abs(len(each) - len(text)) <= 3}
    return difflib.get_close_matches(text, alike, n=3, cutoff=0.7)


def _database() -> Any:
    from chemicals.identifiers import get_pubchem_db

    return get_pubchem_db()


@cache
def _industrial() -> frozenset[str]:
    """The compounds that AIChE's DIPPR project lists."""
    from chemicals.identifiers import dippr_compounds

    return frozenset(dippr_compounds())
