"""A host's energy and information streams, which are collections of parameters."""

from contextlib import suppress

from capebridge.bridge.host import HostError, HostObject
from capebridge.unit.ports import Carries, Socket
from capebridge.unit.signal_links import WORK, Signals, find_signal


def read_signals(socket: Socket, collection: HostObject) -> Signals:
    signals = {}
    for name, key in _keys(socket, collection).items():
        with collection.child("ICapeCollection.Item", key) as parameter:
            signals[name] = parameter.call("ICapeParameter.value")
    return signals


def write_signals(socket: Socket, collection: HostObject, signals: Signals) -> None:
    keys = _keys(socket, collection)
    for name in signals.keys() - keys.keys():
        # Our own host's information streams make a member when it is first asked for.
        with suppress(HostError), collection.child("ICapeCollection.Item", name) as parameter:
            if parameter.call("ICapeIdentification.ComponentName") == name:
                keys[name] = name
    found = {keys[find_signal(name, list(keys), socket.name)]: v for name, v in signals.items()}
    for key, value in found.items():
        with collection.child("ICapeCollection.Item", key) as parameter:
            parameter.call("ICapeParameter.set_value", value)


def _keys(socket: Socket, collection: HostObject) -> dict[str, str | int]:
    """What to pass to Item for each name."""
    if socket.port.carries is Carries.ENERGY:
        return {WORK: WORK}
    keys: dict[str, str | int] = {}
    for position in range(1, collection.call("ICapeCollection.Count") + 1):
        with collection.child("ICapeCollection.Item", position) as parameter:
            keys[parameter.call("ICapeIdentification.ComponentName") or ""] = position
    return keys
