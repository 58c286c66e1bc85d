"""The calculator on a material that lists other phases than the package's."""

import pytest

from capebridge.properties import MaterialObject
from capebridge.standard.errors import InputError
from tests.packages import RigAlkanes

Z, AT_T_AND_P = [0.4, 0.0, 0.3, 0.3], ("temperature", "pressure")


@pytest.fixture
def material():
    material = MaterialObject(RigAlkanes())
    for name, value in (("fraction", Z), ("temperature", 350.0), ("pressure", 1.2e5)):
        material.access.put(name, value)
    return material


def test_a_flash_passes_over_blank_repeated_and_foreign_phases(material):
    allowed = ["VAPOR", "", None, "Solid", "liquid", "Liquid", "Overall"]
    phases = material.calculator.flash(material.access, AT_T_AND_P, allowed)
    assert [phase.label for phase in phases] == ["Vapor", "Liquid"]
    assert phases[0].fraction == pytest.approx(
        RigAlkanes().flash(Z, T=350.0, P=1.2e5).vapor_fraction
    )


def test_a_flash_with_none_of_our_phases_allowed_is_refused(material):
    with pytest.raises(InputError, match=r"only the phases \['Solid'\].* has Vapor, Liquid"):
        material.calculator.flash(material.access, AT_T_AND_P, ["Solid"])


def test_surface_tension_needs_no_vapor_but_k_values_do(material):
    material.access.put("fraction", Z, "Liquid")
    material.access.put("fraction", [0.0] * 4, "Vapor")
    material.calc_two_phase_prop(["surfaceTension"], ["LiquidVapor"])
    tension = material.get_two_phase_prop("surfaceTension", ["Liquid", "Vapor"])
    assert tension == pytest.approx([0.05 - 0.035 + 0.004])
    with pytest.raises(InputError, match="not a composition"):
        material.calc_two_phase_prop(["kvalue"], ["VaporLiquid"])
