"""A CAPE-OPEN reaction package, used by our own reactors."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.host.quirks import of_program
from capebridge.bridge.host.reactions import ComReactionSet
from capebridge.bridge.separate.address import Remote, is_remote
from capebridge.bridge.served.material import ServedMaterial
from capebridge.bridge.served.reaction_results import ReactionResults
from capebridge.bridge.served.reactions import ServedReactions
from capebridge.chemistry.package import ReactionPackage
from capebridge.chemistry.reaction_set import ReactionSet
from capebridge.client import parameters, runtime
from capebridge.client.life_cycle import start
from capebridge.properties import MaterialObject, Stream, Thermo
from capebridge.standard.errors import InputError

_MANAGER = "ICapeReactionsPackageManager"


class ComReactions:
    """Takes over a new component, which ends when this is collected or closed."""

    def __init__(self, component: HostObject, thermo10_only: bool = False) -> None:
        self.component, self._thermo10_only = component, thermo10_only
        self.close = start(component, self)

    def on(self, thermo: Thermo) -> ReactionSet:
        lend = partial(self._material, thermo)
        # The variable CAPEBRIDGE_HOST says which unit the package's rates are in.
        return ComReactionSet(self.component, self._results, thermo, lend, of_program(""))

    @contextmanager
    def _results(self) -> Iterator[HostObject]:
        with runtime.expose(ReactionResults("Results")) as results:
            self.component.call("ICapeKineticReactionContext.SetReactionObject", results.handle)
            yield results

    @contextmanager
    def _material(self, thermo: Thermo, mixture: Stream | None) -> Iterator[HostObject]:
        material = (
            MaterialObject(thermo) if mixture is None else MaterialObject(thermo).fill(mixture)
        )
        with runtime.expose(ServedMaterial(material, self._thermo10_only)) as lent:
            yield lent


class InstalledReactions(ComReactions):
    """A reaction package that is installed on this computer, or that a server offers.

    `name` chooses among a manager's packages. Keywords set the package's parameters.
    """

    def __init__(self, progid: str, name: str | None = None, **values: Any) -> None:
        if is_remote(progid):
            component = runtime.remote(ServedReactions.twin, Remote.parse(progid))
        elif (component := runtime.create(progid)).supports(_MANAGER):
            with component as manager:
                component = runtime.from_manager(
                    manager,
                    f"{_MANAGER}.GetListOfReactionsPackages",
                    f"{_MANAGER}.ResolveReactionsPackage",
                    name,
                )
        if not component.supports("ICapeReactionChemistry"):
            component.release()
            raise InputError(f"{progid} is not a reaction package.")
        super().__init__(component)
        parameters.set_by_name(component, parameters.declared_parameters(component), values)


def reactions_via_shim(package: ReactionPackage, thermo10_only: bool = False) -> ComReactions:
    """The same package, reached only through the shim and the standard's interfaces."""
    name = type(package).__name__
    served = ServedReactions(name, copy.copy(package))
    return ComReactions(runtime.expose(served, name), thermo10_only)
