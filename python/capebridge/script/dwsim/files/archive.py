"""Opens a .dwxmz or .dwxml file, which may be anybody's."""

import re
import zipfile
import zlib
from pathlib import Path
from typing import BinaryIO
from xml.etree import ElementTree

from capebridge.standard.errors import InputError
from capebridge.text import decode

LARGEST = 32 * 2**20
"""Bytes, packed or not. The largest of DWSIM's own flowsheets has half of it."""
MOST_TAGS = 1_500_000
_ROOT = "DWSIM_Simulation_Data"
# A file that was saved anew as UTF-8 may still say UTF-16.
_DECLARED = re.compile(rb"(?i)<\?xml[^>]{0,40}encoding=.((?:gb|iso|windows|shift|euc|big)[\w-]+)")
_CURE = "Open it in DWSIM, and save it again as .dwxmz."
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OSError


class _Builder(ElementTree.TreeBuilder):
    def doctype(self, name: str, pubid: str | None, system: str | None) -> None:
        # Entities can swell without end, or name other files. DWSIM declares none.
        raise ElementTree.ParseError("it has a document type declaration")


def read_document(path: Path) -> ElementTree.Element:
    try:
        if path.stat().st_size > LARGEST:
            raise _too_large(path)
        with path.open("rb") as file:
            is_packed = file.read(2) == b"PK"
            file.seek(0)
            data = _unpacked(file, path) if is_packed else file.read(LARGEST + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None
    if len(data) > LARGEST or data.count(b"<") > MOST_TAGS:
        raise _too_large(path)
    try:
        declared = _DECLARED.match(data)
        text = decode(data, declared[1].decode() if declared else "utf-8").lstrip()
        # The parser would work through the rest of a piece after a refusal.
        parser, piece = ElementTree.XMLParser(target=_Builder()), 2**16
        for start in range(0, len(text), piece):
            parser.feed(text[start : start + piece])
        root: ElementTree.Element = parser.close()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path} is not a flowsheet of DWSIM's ({error}). {_CURE}") from None
    if root.tag != _ROOT:
        raise InputError(f"{path} is XML, but not a flowsheet of DWSIM's.")
    return root


def _unpacked(file: BinaryIO, path: Path) -> bytes:
    """The flowsheet inside. No name in the archive is used as a path."""
    try:
        with zipfile.ZipFile(file) as archive:
            found = [each for each in archive.infolist() if _is_flowsheet(each.filename)]
            if len(found) != 1:
                raise InputError(f"{path} holds {len(found)} XML files, and not one. {_CURE}")
            (member,) = found
            if member.flag_bits & 1:
                raise InputError(f"{path} has a password. Save it from DWSIM without one.")
            # Only these two are unpacked no further than is asked.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{path} is packed in a way that DWSIM does not use. {_CURE}")
            if member.file_size > LARGEST:
                raise _too_large(path)
            with archive.open(member) as inside:
                return inside.read(LARGEST + 1)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path} is a damaged archive ({error}). {_CURE}") from None


def _is_flowsheet(name: str) -> bool:
    """An archive that was packed again on a Mac has a hidden twin of each file."""
    return name.lower().endswith((".xml", ".dwxml")) and not name.startswith("__MACOSX/")


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path} is too large: the limit is {LARGEST // 2**20} MiB unpacked, and {MOST_TAGS:,} "
        "tags. Save a copy that has only the script units and their streams."
    )
