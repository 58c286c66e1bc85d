"""Our own host: reads a flowsheet file and solves it with no simulator."""

from capebridge.flowsheet.reading.file import read_flowsheet
from capebridge.flowsheet.solving.solver import solve

__all__ = ["read_flowsheet", "solve"]
