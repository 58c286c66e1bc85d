"""The kinds of component. Each is imported only when it is used, so none pays for another."""

from capebridge.bridge.served.model import ServedModel
from capebridge.loading.failures import describe
from capebridge.members import Model
from capebridge.standard.categories import KINDS
from capebridge.standard.errors import InputError


def served_class(twin: str) -> type[ServedModel]:
    """By the name of the shim's class."""
    if twin == "UnitOperation":
        from capebridge.bridge.served.unit import ServedUnit

        return ServedUnit
    if twin == "ReactionPackage":
        from capebridge.bridge.served.reactions import ServedReactions

        return ServedReactions
    if twin == "FlowsheetMonitor":
        from capebridge.bridge.served.monitor import ServedMonitor

        return ServedMonitor
    from capebridge.bridge.served.package import ServedPackage

    return ServedPackage


def kind_name(model: type[Model]) -> str:
    """Its key in KINDS."""
    return next(k for k, kind in KINDS.items() if issubclass(model, served_class(kind.twin).kind))


def created_as_by_host(model: type[Model]) -> Model:
    """A simulator gives no arguments, so a class that needs some is refused with InputError."""
    try:
        return model()
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{model.__name__}() fails, as it would in a simulator. {describe(error)}"
        ) from error
