"""A host's energy and information streams, which are collections of parameters."""

from capebridge.bridge.host import HostObject
from capebridge.unit.ports import Carries, Socket
from capebridge.unit.signal_links import WORK, Signals, find_signal


def read_signals(socket: Socket, collection: HostObject) -> Signals:
    signals = {}
    for name, key in _keys(socket, collection).items():
        with collection.child("Item", key) as parameter:
            signals[name] = parameter.call("get_value")
    return signals


def write_signals(socket: Socket, collection: HostObject, signals: Signals) -> None:
    keys = _keys(socket, collection)
    found = {keys[find_signal(name, list(keys), socket.name)]: v for name, v in signals.items()}
    for key, value in found.items():
        with collection.child("Item", key) as parameter:
            parameter.call("set_value", value)


def _keys(socket: Socket, collection: HostObject) -> dict[str, str | int]:
    """What to pass to Item for each name."""
    if socket.port.carries is Carries.ENERGY:
        return {WORK: WORK}
    keys: dict[str, str | int] = {}
    for position in range(1, collection.call("Count") + 1):
        with collection.child("Item", position) as parameter:
            keys[parameter.call("ComponentName") or ""] = position
    return keys
