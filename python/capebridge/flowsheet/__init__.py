"""Our own host: reads a flowsheet file and solves it with no simulator."""

from capebridge.flowsheet.file import read_flowsheet
from capebridge.flowsheet.solver import solve

__all__ = ["read_flowsheet", "solve"]
