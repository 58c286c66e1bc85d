"""A Python property package in the native host, against direct Python calls."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.packages import RigAlkanes
from tools.rig.facts import CONSTANTS
from tools.rig.native_host import (
    VT_ARRAY,
    VT_BSTR,
    VT_I4,
    VT_R8,
    VT_VARIANT,
    ComError,
    Typed,
    UnitRef,
    plain,
    variant,
)

PROG_ID = "CapeBridge.RigAlkanes"
# The host's materials hold PENTANE, HEXANE and OCTANE: these of the package's, in another order.
ORDER = [3, 2, 0]
Z = [0.3, 0.3, 0.4]
DIRECT = RigAlkanes(margules=0.5).flash([0.4, 0, 0.3, 0.3], P=1.2e5, vapor_fraction=0.4)
BASES = dict.fromkeys(("fraction", "phaseFraction", "enthalpy", "entropy", "heatCapacity"), "Mole")
SPECIFIED = {
    "T": "temperature",
    "P": "pressure",
    "H": "enthalpy",
    "S": "entropy",
    "V": "phaseFraction",
}

pytestmark = pytest.mark.usefixtures("registered_package")


class Selected:
    """A package, as a simulator of one version selects and uses it."""

    def __init__(self, host, version):
        self.is_old = version == "1.0"
        category, interface, names, get = (
            ("ThermoSystem10", "ICapeThermoSystem", "GetPropertyPackages", "ResolvePropertyPackage")
            if self.is_old
            else (
                "PropertyPackageManager11",
                "ICapeThermoPropertyPackageManager",
                "GetPropertyPackageList",
                "GetPropertyPackage",
            )
        )
        manager = host.create(host.palette(category)[PROG_ID]["clsid"])
        (name,) = manager.call(f"{interface}.{names}")
        self.package = UnitRef(host, manager.call(f"{interface}.{get}", name).number)
        self.package["margules"] = 0.5
        assert manager["margules"] == 0
        self.material = host.material(version)
        if not self.is_old:
            self.package.call("ICapeThermoMaterialContext.SetMaterial", self.material)
        self.allow_phases()

    def allow_phases(self):
        if not self.is_old:
            statuses = Typed(VT_ARRAY | VT_I4, [0, 0])
            self.material.call(
                "ICapeThermoMaterial.SetPresentPhases", ["Vapor", "Liquid"], statuses
            )

    def access(self, verb, name, phase, *values):
        basis = BASES.get(name.removesuffix("Cp"))
        if self.is_old:
            return self.material.call(
                f"ICapeThermoMaterialObject.{verb}Prop", name, phase, None, None, basis, *values
            )
        if phase == "Overall":
            return self.material.call(
                f"ICapeThermoMaterial.{verb}OverallProp", name, basis, *values
            )
        if phase == "VaporLiquid":
            return self.material.call(
                "ICapeThermoMaterial.GetTwoPhaseProp", name, ["Vapor", "Liquid"], None
            )
        return self.material.call(
            f"ICapeThermoMaterial.{verb}SinglePhaseProp", name, phase, basis, *values
        )

    def get(self, name, phase):
        return self.access("Get", name, phase)

    def flash(self, flash_type, properties=None):
        self.prepared_flash(flash_type, properties)()

    def prepared_flash(self, flash_type, properties=None):
        self.access("Set", "fraction", "Overall", Z)
        specifications = []
        for name in map(SPECIFIED.get, flash_type.rstrip("F")):
            is_share = name == "phaseFraction"
            phase = "Vapor" if is_share else "Overall"
            self.access("Set", name, phase, [0.4 if is_share else DIRECT.prop(name)])
            specifications.append([name, "Mole" if is_share else "", phase])
        if self.is_old:
            call = (
                "ICapeThermoPropertyPackage.CalcEquilibrium",
                self.material,
                flash_type,
                properties,
            )
        else:
            call = "ICapeThermoEquilibriumRoutine.CalcEquilibrium", *specifications, "Unspecified"
        return lambda: self.package.call(*call)

    def calculate(self, names, phase, calculation="Mixture"):
        if self.is_old:
            self.package.call(
                "ICapeThermoPropertyPackage.CalcProp", self.material, names, [phase], calculation
            )
        elif phase == "VaporLiquid":
            self.package.call(
                "ICapeThermoPropertyRoutine.CalcTwoPhaseProp", names, ["Vapor", "Liquid"]
            )
        else:
            self.package.call("ICapeThermoPropertyRoutine.CalcSinglePhaseProp", names, phase)


@pytest.fixture(params=["1.1", "1.0"])
def selected(host, request):
    selected = Selected(host, request.param)
    yield selected
    selected.package.terminate()
    assert selected.material.references == 1


def close(expected):
    return pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("flash_type", ["TP", "PH", "TH", "PS", "TVF", "PVF"])
def test_flashes(selected, flash_type):
    selected.flash(flash_type)
    for label, phase in zip(("Vapor", "Liquid"), DIRECT.phases, strict=True):
        assert selected.get("phaseFraction", label) == close([phase.fraction])
        assert selected.get("fraction", label) == close(phase.z[ORDER])
    for label in ("Overall", "Vapor", "Liquid"):
        assert selected.get("temperature", label) + selected.get("pressure", label) == close(
            [DIRECT.T, DIRECT.P]
        )
    if not selected.is_old:
        statuses = selected.material.call("ICapeThermoMaterial.GetPresentPhases")[1]
        assert statuses == [CONSTANTS["CAPE_ATEQUILIBRIUM"]] * 2


def test_properties(selected):
    cp, K = ("heatCapacity", "kvalues") if selected.is_old else ("heatCapacityCp", "kvalue")
    selected.flash("TP")
    selected.calculate(["ENTHALPY", cp, "logFugacityCoefficient.Dtemperature"], "Liquid")
    selected.calculate([K], "VaporLiquid")
    liquid, slopes = DIRECT.liquid, "logFugacityCoefficient.Dtemperature"
    assert selected.get("enthalpy", "Liquid") + selected.get(cp, "Liquid") == close(
        [liquid.h, liquid.prop(cp)]
    )
    assert selected.get(slopes, "Liquid") == close(liquid.prop(slopes)[ORDER])
    assert selected.get(K, "VaporLiquid") == close(DIRECT.prop(K)[ORDER])
    with pytest.raises(
        ComError, match="ECapeThrmPropertyNotAvailable: RigAlkanes has no viscosity"
    ):
        selected.calculate(["entropy", "viscosity"], "Liquid")
    with pytest.raises(ComError, match="no value of entropy"):
        selected.get("entropy", "Liquid")


def test_ln_phi_alone_follows_the_parameters_and_the_material(host):
    package, call = Selected(host, "1.1").package, "ICapeThermoPropertyRoutine.CalcAndGetLnPhi"
    every = tuple(RigAlkanes().compounds)
    for margules, order in ((0.5, ORDER), (1.5, ORDER), (1.5, [0, 2, 3]), (1.5, [0, 1, 2, 3])):
        package["margules"] = margules
        if order != ORDER:
            material = host.material(compounds=[every[i] for i in order])
            package.call("ICapeThermoMaterialContext.SetMaterial", material)
        moles, x = [1.0, 2.0, 0.0, 4.0][: len(order)], np.zeros(4)
        x[order] = np.divide(moles, sum(moles))
        for label in ("LIQUID", "Vapor"):
            expected = RigAlkanes(margules=margules).ln_phi(label.lower(), 350.0, 1e5, x)[order]
            assert package.call(call, label, 350.0, 1e5, moles, 1) == [close(expected), *[None] * 3]
    for label, T, words in (("Solid", 350.0, "no phase 'Solid'"), ("Liquid", 1e-3, "not finite")):
        with pytest.raises(ComError, match=words):
            package.call(call, label, T, 1e5, moles, 1)
    package.terminate()
    with pytest.raises(ComError, match="ECapeBadInvOrder"):
        package.call(call, "Vapor", 350.0, 1e5, moles, 1)


def test_ln_phi_alone_however_a_host_passes_its_arguments(host):
    """The vtable's slot takes COM's values unmarshalled. Its IDispatch and odd values do not."""
    package, liquid = Selected(host, "1.1").package, DIRECT.liquid
    member, x = "ICapeThermoPropertyRoutine.CalcAndGetLnPhi", liquid.z[ORDER].tolist()
    question = member, "Liquid", DIRECT.T, DIRECT.P, x, 1
    expected = [close(liquid.prop("logFugacityCoefficient")[ORDER]), None, None, None]
    assert package.call(*question, binding="dispid") == expected
    assert package.call(*question[:4], Typed(VT_ARRAY | VT_VARIANT, x), 1) == expected
    command, empty = package.command(*question), f"inout {VT_VARIANT} 0"
    assert command.count(empty) == 4
    for earlier in ([9.0, 9.0], "text"):
        reply = host.send(command.replace(empty, f"inout {VT_VARIANT} {variant(earlier)}"))
        assert plain(reply["values"]) == expected
    with pytest.raises(ComError):
        package.call(*question, null=True)
    assert package.call(*question) == expected


def test_thermo_1_1_particulars(host):
    selected = Selected(host, "1.1")
    package, liquid = selected.package, DIRECT.liquid
    moles = (2 * liquid.z[ORDER]).tolist()
    arrays = package.call(
        "ICapeThermoPropertyRoutine.CalcAndGetLnPhi", "liquid", DIRECT.T, DIRECT.P, moles, 9
    )
    by_moles = liquid.prop("logFugacityCoefficient.Dmoles")[np.ix_(ORDER, ORDER)].ravel()
    assert arrays == [
        close(liquid.prop("logFugacityCoefficient")[ORDER]),
        None,
        None,
        pytest.approx(by_moles),
    ]

    ids, _, _, boiling, _, _ = package.call("ICapeThermoCompounds.GetCompoundList")
    assert (ids, boiling) == (
        ["OCTANE", "SPARE", "HEXANE", "PENTANE"],
        [398.8, 370.0, 341.9, 309.2],
    )
    assert package.call("ICapeThermoPhases.GetPhaseList")[:2] == [["Vapor", "Liquid"]] * 2
    assert package.call(
        "ICapeThermoCompounds.GetTDependentProperty", ["vaporPressure"], 341.9, ["hexane"]
    ) == close([101325])
    names = ["molecularWeight", "criticalTemperature"]
    with pytest.raises(
        ComError, match="NotAvailable: Not known: criticalTemperature of OCTANE"
    ) as caught:
        package.call("ICapeThermoCompounds.GetCompoundConstant", names, ["hexane", "octane"])
    assert caught.value.results == [pytest.approx([86.18, 114.23, 507.6, math.nan], nan_ok=True)]

    offered = package.call("ICapeThermoPropertyRoutine.GetSinglePhasePropList")
    assert ("entropy.Dmoles" in offered, "density" in offered) == (True, False)
    check = "ICapeThermoPropertyRoutine.CheckSinglePhasePropSpec"
    assert [package.call(check, name, "Vapor") for name in ("enthalpy", "viscosity")] == [
        True,
        False,
    ]
    check, pressure = (
        "ICapeThermoEquilibriumRoutine.CheckEquilibriumSpec",
        ["pressure", "", "Overall"],
    )
    assert [
        package.call(check, pressure, [name, "", "Overall"], "Normal")
        for name in ("entropy", "volume")
    ] == [True, False]
    assert package.call(
        "ICapeThermoUniversalConstant.GetUniversalConstant", "molarGasConstant"
    ) == close(8.314462618)

    host.send("compounds", selected.material, ["HEXANE", "WATER"])
    with pytest.raises(ComError, match="There is no compound 'WATER'"):
        selected.calculate(["enthalpy"], "Liquid")
    package.call("ICapeThermoMaterialContext.UnsetMaterial")
    with pytest.raises(ComError, match="ECapeBadInvOrder"):
        selected.calculate(["enthalpy"], "Liquid")


def test_thermo_1_0_errata(host):
    selected = Selected(host, "1.0")
    package, material = selected.package, selected.material
    phases = package.typed("ICapeThermoPropertyPackage.GetPhaseList")
    assert phases == (
        VT_ARRAY | VT_BSTR,
        [(VT_BSTR, each) for each in ("Vapor", "Liquid", "Overall", "VaporLiquid")],
    )
    constants = package.typed(
        "ICapeThermoPropertyPackage.GetComponentConstant", material, ["normalBoilingPoint"]
    )
    assert constants == (VT_ARRAY | VT_VARIANT, [(VT_R8, each) for each in (309.2, 341.9, 398.8)])
    selected.flash("PH", Typed(VT_ARRAY | VT_VARIANT, ["entropy"]))  # An array that starts at 1.
    assert selected.get("entropy", "Vapor") + selected.get("entropy", "Liquid") == close(
        [p.s for p in DIRECT.phases]
    )
    selected.calculate(["entropy"], "Overall")
    assert selected.get("entropy", "Overall") == close([DIRECT.s])
    selected.calculate(["vaporPressure"], "Overall", "Pure")
    assert selected.get("vaporPressure", "Overall") == close(
        DIRECT.thermo.vapor_pressure(DIRECT.T)[ORDER]
    )
    assert package.call(
        "ICapeThermoPropertyPackage.PropCheck", material, ["gibbsFreeEnergy", "pH"]
    ) == [True, False]


def test_parameters_and_state_are_saved(selected, host):
    selected.flash("PH")
    saved, copy = selected.package.save(), host.create(host.send("class-id", selected.package))
    copy.load(saved)
    assert (copy["margules"], copy.save()) == (0.5, saved)
    assert b'"name":"calls","kind":"Saved","arguments":{},"value":0' not in saved


def test_a_hosts_own_flash_on_the_fugacities_agrees_with_ours(selected):
    def phi(label, x):
        for name, values in (("temperature", [DIRECT.T]), ("pressure", [DIRECT.P])):
            selected.access("Set", name, "Overall" if selected.is_old else label, values)
        selected.access("Set", "fraction", label, (x / x.sum()).tolist())
        selected.calculate(["fugacityCoefficient"], label)
        return np.array(selected.get("fugacityCoefficient", label))

    x = y = z = np.array(Z)
    for _ in range(20):
        K = phi("Liquid", x) / phi("Vapor", y)
        share = brentq(lambda share, K=K: z @ ((K - 1) / (1 + share * (K - 1))), 0, 1, xtol=1e-14)
        x = z / (1 + share * (K - 1))
        y = K * x
    selected.flash("TP")
    assert selected.get("phaseFraction", "Vapor") == close([share])
    assert selected.get("fraction", "Liquid") == close(x)


@pytest.mark.parametrize("job", ["flash", "property", "two-phase property"])
def test_a_failure_of_any_material_call_fails_the_packages_call(host, selected, job):
    def prepared():
        """The package's call, on a material that is ready for it."""
        host.send("as-product", selected.material)
        selected.allow_phases()
        if job == "flash":
            return selected.prepared_flash("PH"), ("phaseFraction", "Vapor")
        selected.flash("TP")
        K = "kvalues" if selected.is_old else "kvalue"
        name, phase = ("enthalpy", "Liquid") if job == "property" else (K, "VaporLiquid")
        return lambda: selected.calculate([name], phase), (name, phase)

    call, result = prepared()
    host.send("fail-at-call", 0)
    call()
    calls, expected = host.send("calls"), selected.get(*result)
    assert calls >= 5
    for number in range(1, calls + 1):
        call, _ = prepared()
        host.send("fail-at-call", number)
        with pytest.raises(ComError, match=r"ECapeComputation: .*injected failure"):
            call()
        prepared()[0]()
        assert selected.get(*result) == close(expected)


def test_wrong_calls(host):
    selected, (energy, _) = Selected(host, "1.1"), host.signals(work=1.0)
    package, fresh = selected.package, host.material()
    put, routine = "ICapeThermoMaterialContext.SetMaterial", "ICapeThermoPropertyRoutine."
    for member, *arguments in [
        (put, None),
        (put, energy),
        ("ICapeThermoPropertyPackage.CalcProp", None, ["enthalpy"], ["Liquid"], "Mixture"),
        ("ICapeThermoPropertyPackage.CalcEquilibrium", energy, "TP", None),
        ("ICapeThermoPropertyPackageManager.GetPropertyPackage", None),
        (routine + "CalcSinglePhaseProp", [1.0], "Liquid"),
        (routine + "CalcSinglePhaseProp", ["enthalpy"], None),
        (routine + "CalcSinglePhaseProp", 7, "Liquid"),
        (routine + "CalcAndGetLnPhi", "Liquid", 300.0, 1e5, ["a", "b", "c"], 1),
        ("ICapeThermoEquilibriumRoutine.CalcEquilibrium", [1.0, 2.0, 3.0], 7, "Normal"),
        (routine + "CalcTwoPhaseProp", ["kvalue"], ["Vapor"]),
        (routine + "CalcAndGetLnPhi", "Liquid", 300.0, 1e5, [1.0], 1),
        (routine + "CalcAndGetLnPhi", "Liquid", 300.0, 1e5, None, 1),
        (routine + "CalcAndGetLnPhi", "Liquid", math.nan, 1e5, Z, 1),
        ("ICapeThermoEquilibriumRoutine.CalcEquilibrium", None, None, None),
        ("ICapeThermoCompounds.GetCompoundConstant", ["molecularWeight"], [1.0]),
        ("ICapeThermoPhases.GetPhaseInfo", None, None),
    ]:
        with pytest.raises(ComError) as caught:
            package.call(member, *arguments)
        assert caught.value.name == "ECapeInvalidArgument", (member, arguments, caught.value)
    selected.flash("TP")
    package.terminate()
    with pytest.raises(ComError, match="ECapeBadInvOrder"):
        package.call(put, fresh)
    assert [each.references for each in (energy, fresh, selected.material)] == [1, 1, 1]


def tension(T, x):
    """RigAlkanes' formula, for the host's compounds, of which OCTANE is the last."""
    return 0.05 - 1e-4 * T + 0.01 * x[2]


def flash_to_liquid(selected):
    """At 300 K, on the material as it stands."""
    selected.allow_phases()
    call = selected.prepared_flash("TP")
    selected.access("Set", "temperature", "Overall", [300.0])
    call()


@pytest.mark.parametrize("has_vapor", [True, False])
def test_one_label_may_name_both_phases(host, has_vapor):
    selected, routine = Selected(host, "1.1"), "ICapeThermoPropertyRoutine."
    if has_vapor:
        selected.flash("TP")
        expected = tension(DIRECT.T, DIRECT.liquid.z[ORDER])
    else:
        flash_to_liquid(selected)
        expected = tension(300.0, Z)
    assert selected.package.call(routine + "CheckTwoPhasePropSpec", "kvalue", ["VaporLiquid"])
    selected.package.call(routine + "CalcTwoPhaseProp", ["surfaceTension"], ["VaporLiquid"])
    assert selected.get("surfaceTension", "VaporLiquid") == close([expected])


@pytest.mark.parametrize("phase", ["", "VaporLiquid", "Liquid", "Vapor", "Overall"])
def test_a_calculation_routine_gives_two_phase_properties_for_any_phase(host, phase):
    selected = Selected(host, "1.0")
    selected.flash("TP")
    names = ["surfaceTension", "kvalue"]
    selected.package.call(
        "ICapeThermoCalculationRoutine.CalcProp", selected.material, names, [phase], "Mixture"
    )
    assert [selected.get(name, phase or "VaporLiquid") for name in names] == [
        close([tension(DIRECT.T, DIRECT.liquid.z[ORDER])]),
        close(DIRECT.prop("kvalue")[ORDER]),
    ]


def test_a_result_is_stored_under_the_name_asked_for(selected):
    other_versions = "heatCapacityCp" if selected.is_old else "heatCapacity"
    selected.flash("TP")
    selected.calculate([other_versions], "Liquid")
    assert selected.get(other_versions, "Liquid") == close([DIRECT.liquid.prop("heatCapacityCp")])


def test_a_number_for_a_phase_means_every_present_phase(host):
    selected = Selected(host, "1.0")
    with pytest.raises(ComError, match="not phase labels, and the material holds no phase"):
        selected.calculate(["enthalpy"], "5")
    selected.flash("TP")
    with pytest.raises(ComError, match="Name the phase for enthalpy"):
        selected.calculate(["enthalpy"], "")
    selected.calculate(["enthalpy"], "5")
    assert selected.get("enthalpy", "Vapor") + selected.get("enthalpy", "Liquid") == close(
        [phase.h for phase in DIRECT.phases]
    )


def test_a_phase_that_vanishes_from_a_thermo_1_0_material_is_emptied(host):
    selected = Selected(host, "1.0")
    selected.flash("TP")
    flash_to_liquid(selected)
    assert [selected.get("phaseFraction", label) for label in ("Vapor", "Liquid")] == [[0], [1]]
    selected.calculate(["enthalpy"], "Overall")
    liquid = DIRECT.flash(T=300.0, P=DIRECT.P)
    assert selected.get("enthalpy", "Overall") == close([liquid.h])


def test_a_package_is_a_calculation_routine_and_an_equilibrium_server(host):
    selected = Selected(host, "1.0")
    package, material = selected.package, selected.material
    routine, server = "ICapeThermoCalculationRoutine.", "ICapeThermoEquilibriumServer."
    offered, names = package.call("ICapeThermoPropertyPackage.GetPropList"), ["enthalpy", "pH"]
    assert package.call(routine + "PropCheck", material, names) == [True, False]
    assert package.call(routine + "PropList") == [offered, None, None]
    assert package.call(server + "PropCheck", material, "PH", names) == [True, False]
    assert package.call(server + "PropCheck", material, "UV", names) == [False, False]
    assert package.call(server + "PropList") == [
        ["TP", "PH", "TH", "PS", "TS", "TVF", "PVF"],
        offered,
        ["Vapor", "Liquid", "Overall", "VaporLiquid"],
        ["Mixture", "Pure"],
    ]
    selected.prepared_flash("PH")
    package.call(server + "CalcEquilibrium", material, "PH", None)
    assert selected.get("temperature", "Overall") == close([DIRECT.T])


def test_a_calculation_routines_list_survives_a_caller_with_one_argument(host):
    """The EPA's .NET library leaves whatever the registers held in the other two."""
    package = Selected(host, "1.0").package
    command = package.command("ICapeThermoCalculationRoutine.PropList")
    head, _ = command.split(" 3 inout ")
    reply = host.send(f"{head} 3 inout 12 0 in 3 3 8 in 3 3 8")
    assert reply["hresult"] == 0
    assert "enthalpy" in plain(reply["values"][0])


def test_ln_phi_needs_no_material(host):
    package, x = host.create(PROG_ID), [0.4, 0.0, 0.3, 0.3]
    found = package.call("ICapeThermoPropertyRoutine.CalcAndGetLnPhi", "Liquid", 350.0, 1e5, x, 1)
    assert found[0] == close(RigAlkanes().ln_phi("liquid", 350.0, 1e5, np.array(x)))


def test_a_specification_may_leave_out_the_overall_phase(host):
    selected, routine = Selected(host, "1.1"), "ICapeThermoEquilibriumRoutine."
    selected.prepared_flash("PH")
    selected.package.call(routine + "CalcEquilibrium", ["pressure"], "enthalpy", "Normal")
    assert selected.get("temperature", "Overall") == close([DIRECT.T])
    with pytest.raises(ComError, match="ECapeNoImpl"):
        selected.package.call(routine + "CalcEquilibrium", ["pressure"], ["phaseFraction"], "")
