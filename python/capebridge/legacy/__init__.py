"""Calls models that already exist: routines in compiled Fortran libraries, and GAMS."""

from capebridge.legacy.arguments import In, InOut, Out
from capebridge.legacy.fortran import FortranRoutine
from capebridge.legacy.gams import GamsModel
from capebridge.standard.errors import LegacyError

__all__ = ["FortranRoutine", "GamsModel", "In", "InOut", "LegacyError", "Out"]
