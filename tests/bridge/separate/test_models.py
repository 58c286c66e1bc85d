"""A session's models, as they are made again in a later process."""

import runpy

from capebridge.bridge.separate import models, wire
from capebridge.bridge.served.package import ServedPackage
from tests.packages import RigAlkanes


def call_directly(target, operation, *arguments):
    return None, getattr(target, target.operations[operation])(*arguments)


def new_process():
    """Runs the module afresh, and returns what calls one package in it."""
    session = runpy.run_path(models.__file__)["Models"](
        call_directly, lambda *_: ServedPackage("Alkanes", RigAlkanes())
    )

    def call(address, operation, *arguments):
        return wire.decode(session.serve((1, address, operation, arguments, ()), []))[0]

    call(None, "PropertyPackage", "", "", "", ("host.exe", "", ""), "", None, "{}")
    return call


def test_a_material_of_a_dead_process_is_not_taken_for_a_new_one():
    _, old = new_process()("", "IPackageByName.CreateMaterial")
    call = new_process()
    _, new = call("", "IPackageByName.CreateMaterial")
    assert call(new.address, "ICapeThermoCompounds.GetNumCompounds") == (None, 4)
    _, description, *_ = call(old.address, "ICapeThermoCompounds.GetNumCompounds")
    assert "lost with the model's process" in description
