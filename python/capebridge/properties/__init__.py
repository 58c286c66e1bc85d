"""Streams and the thermodynamics behind them."""

from capebridge.properties.compounds import Compounds
from capebridge.properties.peng_robinson import PengRobinson
from capebridge.properties.state import Vector
from capebridge.properties.stream import Phase, Stream, mix
from capebridge.properties.thermo import Thermo

__all__ = ["Compounds", "PengRobinson", "Phase", "Stream", "Thermo", "Vector", "mix"]
