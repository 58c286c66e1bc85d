"""What our host lends to a component: its simulation context, and the streams on its ports."""

from typing import Any

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.served.base import Collection, ServedObject, serves
from capebridge.bridge.served.material import ServedMaterial
from capebridge.client.runtime import expose
from capebridge.properties import MaterialObject, Thermo
from capebridge.unit.log import LOG
from capebridge.unit.ports import Carries
from capebridge.unit.signal_links import WORK, Signals


class Context(ServedObject):
    twin = "Context"

    @serves("ICapeDiagnostic.LogMessage")
    def log(self, message: str | None) -> None:
        LOG.info("%s", message)


class Signal(ServedObject):
    """One value of an energy or information stream."""

    twin = "RealParameter"

    def __init__(self, name: str, value: Any) -> None:
        super().__init__(name)
        self.value = value

    @serves("ICapeParameter.value")
    def get_value(self) -> Any:
        return self.value

    @serves("ICapeParameter.set_value")
    def set_value(self, value: Any) -> None:
        self.value = value


class SignalStream(Collection):
    def __init__(self, name: str, signals: Signals, grows: bool = False) -> None:
        """One that `grows` has a value of any name that is asked for, as an outlet must."""
        self._signals, self._grows = [Signal(*each) for each in signals.items()], grows
        super().__init__(name, None, lambda: self._signals)

    def item(self, key: object) -> ServedObject:
        if (
            self._grows
            and isinstance(key, str)
            and key not in (each.name for each in self._signals)
        ):
            self._signals.append(Signal(key, None))
        return super().item(key)

    def values(self) -> Signals:
        return {each.name: each.value for each in self._signals if each.value is not None}


Lent = ServedMaterial | SignalStream


def lent_stream(
    carries: Carries, thermo: Thermo | None, given: Any = None, thermo10_only: bool = False
) -> Lent:
    """A new stream for a port: filled with a Stream or Signals, or empty for an outlet."""
    if carries is not Carries.MATERIAL:
        empty = {WORK: None} if carries is Carries.ENERGY else {}
        return SignalStream("Signals", given or empty, grows=not (given or empty))
    assert thermo
    material = MaterialObject(thermo)
    return ServedMaterial(material.fill(given) if given else material, thermo10_only)


def connect(port: HostObject, stream: Lent) -> None:
    with expose(stream) as lent:
        port.call("ICapeUnitPort.Connect", lent.handle)
