"""A CAPE-OPEN unit behind a Unit of ours, so that a flowsheet treats it like any other."""

import types
from contextlib import ExitStack
from typing import Any

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.separate.address import Remote, is_remote
from capebridge.bridge.served.material import ServedMaterial
from capebridge.bridge.served.unit import ServedUnit
from capebridge.client import parameters, runtime
from capebridge.client.life_cycle import start
from capebridge.client.services import Lent, SignalStream, connect, lent_stream
from capebridge.members import Member, Model, members_of
from capebridge.members.snapshot import Mismatch, capture, declarations
from capebridge.members.state import Report, Saved
from capebridge.properties import Stream
from capebridge.standard.errors import InputError, ModelError
from capebridge.unit import ports
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.ports import Port
from capebridge.unit.reaction_source import hand_reactions, handed_reactions, sources_of
from capebridge.unit.run import links_of

_PORT_KINDS: dict[tuple[str, bool], type[Port[Any]]] = {
    (f"CAPE_{kind.carries.name}", kind.is_inlet): kind
    for kind in ports.KINDS.values()
    if not issubclass(kind, ports.PortList)
}


class ComUnit(Unit, abstract=True):
    """Each subclass has the ports and parameters of one component, and one instance."""

    _has_own_runs = True

    _component: HostObject
    _sent: dict[str, Any]
    """The value that the component has for each input, or None if that is not known."""
    _thermo10_only = False
    _by_equations = False
    """Whether our solver solves its equation set, in place of its own Calculate."""

    def calculate(self) -> None:
        component, layout, links = self._component, layout_of(self), links_of(self)
        self._send_changed_inputs()
        streams = {
            name: self._lent(layout.sockets[name].port, link) for name, link in links.items()
        }
        with ExitStack() as connections:
            connected = self._connect(streams, connections)
            self._hand_reactions()
            message, is_valid = component.call("ICapeUnit.Validate")
            if not is_valid:
                raise InputError(
                    message or f"{component.owner} is not valid, and does not say why."
                )
            if self._by_equations:
                self._solve_equations(connected, streams)
            else:
                component.call("ICapeUnit.Calculate")
            self._read_results()
        for name, stream in streams.items():
            if layout.sockets[name].port.is_inlet:
                continue
            if isinstance(stream, SignalStream):
                links[name].take(stream.values())
            elif stream.material.in_equilibrium:
                links[name].set(stream.material.to_stream())
            else:
                raise ModelError(f"{component.owner} did not flash its outlet {name}.")

    def _send_changed_inputs(self) -> None:
        inputs = {name: getattr(self, name) for name in layout_of(self).inputs}
        changed = {k: v for k, v in inputs.items() if parameters.differs(v, self._sent[k])}
        # If one is refused, the component has taken some of the others, and we do not know which.
        self._sent = self._sent | dict.fromkeys(changed)
        parameters.send_parameters(self._component, changed)
        self._sent = inputs

    def _hand_reactions(self) -> None:
        if (provider := handed_reactions(self)) is None:
            return
        from capebridge.chemistry.package import ReactionPackage
        from capebridge.client.reactions import ComReactions, reactions_via_shim

        if isinstance(provider, ReactionPackage):
            hand_reactions(self, provider := reactions_via_shim(provider))
        assert isinstance(provider, ComReactions)
        if not provider.component.supports("ICapeReactionProperties"):
            raise InputError(
                f"{provider.component.owner} keeps no results, so only our own reactors can use it."
            )
        handle = provider.component.handle
        self._component.call("ICapeKineticReactionContext.SetReactionObject", handle)

    def _solve_equations(self, connected: dict[str, HostObject], streams: dict[str, Lent]) -> None:
        from capebridge.client.equations import solve_unit_equations

        sockets, links = layout_of(self).sockets, links_of(self)
        feeds, outlets = {}, {}
        for name, link in links.items():
            if isinstance(link, Stream) and sockets[name].port.is_inlet:
                feeds[name] = link
            elif isinstance(link, Stream):
                outlets[name] = link.thermo
            elif not sockets[name].port.is_inlet:
                raise InputError(f"An equation set gives material outlets alone, and not {name}.")
        products = solve_unit_equations(self._component, connected, feeds, outlets)
        for name, product in products.items():
            lent = streams[name]
            assert isinstance(lent, ServedMaterial)
            lent.material.fill(product)

    def _lent(self, port: Port[Any], link: Any) -> Lent:
        if not isinstance(link, Stream):
            return lent_stream(port.carries, None, link.signals if port.is_inlet else None)
        given = link if port.is_inlet else None
        stream = lent_stream(port.carries, link.thermo, given, self._thermo10_only)
        assert isinstance(stream, ServedMaterial)
        stream.material.store.read_only = port.is_inlet
        return stream

    def _connect(self, streams: dict[str, Any], connections: ExitStack) -> dict[str, HostObject]:
        """By position, as they were listed: some collections find nothing by name."""
        listed = [name for name, _ in parameters.members(self._component, "ICapeUnit.ports")]
        collection = connections.enter_context(self._component.child("ICapeUnit.ports"))
        connected = {}
        for name, stream in streams.items():
            key = listed.index(name) + 1 if name in listed else name
            port = connections.enter_context(collection.child("ICapeCollection.Item", key))
            connect(port, stream)
            connections.callback(port.call, "ICapeUnitPort.Disconnect")
            connected[name] = port
        return connected

    def _read_results(self) -> None:
        component, layout = self._component, layout_of(self)
        vars(self).update(parameters.read_outputs(component, layout.parameters))
        for name in layout.reports:
            setattr(self, name, parameters.read_report(component, name))


def takes_reactions(unit: Unit) -> bool:
    if isinstance(unit, ComUnit):
        return unit._component.supports("ICapeKineticReactionContext")
    return bool(sources_of(unit))


def installed_unit(prog_id: str, by_equations: bool = False) -> Unit:
    """A new unit of an installed class, or on a server if that is named instead.

    Its ports are all optional: it judges them itself. With `by_equations`, our solver solves the
    unit's equation set, and its Calculate is never called.
    """
    if is_remote(prog_id):
        component = runtime.remote(ServedUnit.twin, Remote.parse(prog_id))
    else:
        component = runtime.create(prog_id)
    if not component.supports("ICapeUnit"):
        component.release()
        raise InputError(f"{prog_id} is not a unit operation.")
    life = _Life()
    start(component, life)
    members: dict[str, Member[Any]] = dict(parameters.declared_parameters(component))
    for name, port in parameters.members(component, "ICapeUnit.ports"):
        key = (
            port.call("ICapeUnitPort.portType"),
            port.call("ICapeUnitPort.direction") == "CAPE_INLET",
        )
        if name in members:
            raise InputError(
                f"{prog_id} has a port and a parameter named {name!r}, which is not supported."
            )
        members[name] = _PORT_KINDS.get(key, _PORT_KINDS["CAPE_MATERIAL", key[1]])(optional=True)
    if component.supports("ICapeUnitReport"):
        members = {
            name: Report() for name in component.call("ICapeUnitReport.reports") or ()
        } | members
    if by_equations and not component.supports("ICapeNumericESO"):
        raise InputError(f"{prog_id} offers no equation set.")
    unit = _proxy(prog_id, members, component, life)
    unit._by_equations = by_equations
    return unit


def unit_via_shim(unit: Unit, thermo10_only: bool = False) -> Unit:
    """The same model, reached only through the shim and the standard's interfaces."""
    name = type(unit).__name__
    proxy = proxy_of(unit, runtime.expose(ServedUnit(name, unit), name), thermo10_only)
    if isinstance(provider := handed_reactions(unit), Model):  # It goes through the shim too.
        hand_reactions(proxy, provider)
    return proxy


def proxy_of(unit: Unit, component: HostObject, thermo10_only: bool = False) -> Unit:
    """A unit of the same shape, whose work is done by a component that has the same values."""
    name, life = type(unit).__name__, _Life()
    start(component, life)
    members = {
        k: v for k, v in declarations(capture(unit, Mismatch())).items() if not isinstance(v, Saved)
    }
    proxy = _proxy(name, members, component, life)
    proxy._thermo10_only, type(proxy).needs = thermo10_only, unit.needs
    vars(proxy).update({name: getattr(unit, name) for name in layout_of(unit).parameters})
    proxy._sent = dict(vars(proxy))
    return proxy


class _Life:
    """Ends the component when it is collected, with the last of a proxy and its copies."""


def _proxy(
    name: str, members: dict[str, Member[Any]], component: HostObject, life: _Life
) -> ComUnit:
    cls = types.new_class(name, (ComUnit,), exec_body=lambda space: space.update(members))
    unit: ComUnit = cls()
    unit._component, unit._sent = component, {key: vars(unit)[key] for key in members_of(unit)}
    vars(unit)["_life"] = life
    return unit
