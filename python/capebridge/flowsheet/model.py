"""A flowsheet in memory, and its solution."""

from dataclasses import dataclass, field

from capebridge.properties import Stream, Thermo
from capebridge.unit.base import Unit
from capebridge.unit.ports import Socket
from capebridge.unit.signal_links import Signals

StreamValue = Stream | Signals


@dataclass
class Block:
    """A unit, and the name of the stream on each of its connected sockets."""

    unit: Unit
    streams: dict[Socket, str]

    @property
    def inlets(self) -> dict[Socket, str]:
        return {socket: name for socket, name in self.streams.items() if socket.port.is_inlet}

    @property
    def outlets(self) -> dict[Socket, str]:
        return {socket: name for socket, name in self.streams.items() if not socket.port.is_inlet}


@dataclass
class Flowsheet:
    thermo: Thermo
    feeds: dict[str, StreamValue]
    blocks: dict[str, Block]
    """In an order in which they can be solved."""


@dataclass
class Solution:
    """All that was solved. After a failure, the streams and units before it."""

    streams: dict[str, StreamValue]
    units: dict[str, Unit] = field(default_factory=dict)
    failure: str = ""

    @property
    def converged(self) -> bool:
        return not self.failure
