import math

import numpy as np
import pytest
from capebridge.models import (
    Compressor,
    Expander,
    Flash,
    Heater,
    HeatExchanger,
    Mixer,
    Pump,
    Splitter,
    Thickener,
    Valve,
)

from capebridge import InputError, ThermoError
from capebridge.members.plot import parts_of
from capebridge.properties import PengRobinson, Steam
from tests.packages import RigAlkanes


def test_a_drum_and_a_mixer_undo_each_other(gas):
    feed = gas.flash([1, 2], T=160, P=3e5)
    drum = Flash(pressure_drop=2e5, duty=5000).solve(feed=feed)
    assert (drum.vapor.vapor_fraction, drum.liquid.vapor_fraction, drum.vapor.P) == (1, 0, 1e5)
    assert drum.vapor.prop("fugacity") == pytest.approx(drum.liquid.prop("fugacity"), rel=1e-5)
    mixed = Mixer().solve(feeds=[drum.vapor, drum.liquid]).product
    assert mixed.flows == pytest.approx(feed.flows)
    assert mixed.enthalpy_flow == pytest.approx(feed.enthalpy_flow + 5000, rel=1e-7)


def test_a_drum_with_nothing_to_separate(feed):
    drum = Flash().solve(feed=feed)
    assert (drum.vapor.flow, drum.liquid.flow, drum.liquid.T) == (1, 0, 300)
    assert Flash(pressure_drop=325).solve(feed=feed.scaled(0)).vapor.P == 101000
    with pytest.raises(ValueError, match="no flow"):
        Flash(duty=1).solve(feed=feed.scaled(0))


def test_compression_of_methane(gas):
    """CoolProp 8 gives 464.11 K, and 4768.7 J/mol if isentropic. Peng-Robinson is within 1.5 K and
    2.5 %.
    """
    suction = gas.flash([2, 0], T=300, P=10e5)
    compressor = Compressor(outlet_pressure=50e5, efficiency=0.75).solve(feed=suction)
    assert compressor.product.T == pytest.approx(464.11, abs=1.5)
    assert compressor.power == pytest.approx(2 * 4768.7 / 0.75, rel=0.025)


def test_an_ideal_gas_expands_by_its_closed_form():
    feed = RigAlkanes().flash([0, 0, 0, 2], T=500, P=8e5)
    expander = Expander(pressure_ratio=4, efficiency=0.8).solve(feed=feed)
    work = 0.8 * 2 * 140 * 500 * (1 - 4 ** (-8.314462618 / 140))
    assert (expander.power, expander.shaft.work, expander.product.P) == pytest.approx(
        (-work, work, 2e5)
    )
    assert Valve(pressure_drop=6e5).solve(feed=feed).product.T == pytest.approx(500)


def test_a_pump_on_water():
    """1 kg/s at 997.85 kg/m3 (IAPWS-95 at 300 K and 3 MPa)."""
    feed = Steam().flash([1 / 0.018015268], T=300, P=3e6)
    assert Pump(pressure_rise=1e6, efficiency=0.5).solve(feed=feed).power == pytest.approx(
        2e6 / 997.85435
    )


def test_an_exchanger_has_its_effectiveness():
    package = RigAlkanes()
    feeds = {
        "hot_feed": package.flash([1, 0, 0, 0], T=380, P=9e5),
        "cold_feed": package.flash([0, 0, 0, 2], T=290, P=9e5),
    }
    ratio, units = 215 / 280, 400 / 215
    decay = math.exp(-units * (1 - ratio))
    heat = 215 * 90 * (1 - decay) / (1 - ratio * decay)
    assert HeatExchanger(UA=400).solve(**feeds).heat_transferred == pytest.approx(heat, rel=1e-9)
    designed = HeatExchanger(hot_outlet_temperature=380 - heat / 215).solve(**feeds)
    assert (designed.required_UA, designed.cold_product.T) == pytest.approx((400, 290 + heat / 280))
    assert HeatExchanger(UA=1e12).solve(**feeds).hot_product.T == pytest.approx(290)
    with pytest.raises(InputError, match="temperatures cross"):
        HeatExchanger(cold_outlet_temperature=370).solve(**feeds)


def test_an_exchanger_refuses_a_cross_inside():
    """Pentane boils at 309.2 K. Both ends have an approach, but the boiling point has none."""
    package = RigAlkanes()
    feeds = {
        "hot_feed": package.flash([2, 0, 0, 0], T=360, P=2e5),
        "cold_feed": package.flash([0, 0, 0, 1], T=250, P=101325),
    }
    most = 2 * 215 * (360 - 309.2) + 140 * (309.2 - 250)
    assert HeatExchanger(heat_to_transfer=most - 430).solve(
        **feeds
    ).least_approach == pytest.approx(1)
    with pytest.raises(InputError, match="temperatures cross"):
        HeatExchanger(heat_to_transfer=most + 430).solve(**feeds)


def test_the_check_for_a_cross_counts_the_pressure_drops():
    """By IAPWS-95 steam condenses at 406.67 K at 3 bar, and at 384.50 K at 1.5 bar."""
    water = Steam()
    feeds = {
        "hot_feed": water.flash([10], P=3e5, vapor_fraction=1),
        "cold_feed": water.flash([500], T=390, P=10e5),
    }
    assert HeatExchanger(heat_to_transfer=1e5).solve(**feeds).least_approach > 10
    with pytest.raises(InputError, match="temperatures cross"):
        HeatExchanger(heat_to_transfer=1e5, intervals=2, hot_pressure_drop=1.5e5).solve(**feeds)
    feeds["cold_feed"] = water.flash([500], T=380, P=10e5)
    exchanger = HeatExchanger(heat_to_transfer=1e5, intervals=2, hot_pressure_drop=1.5e5).solve(
        **feeds
    )
    assert exchanger.least_approach == pytest.approx(4.5, abs=0.01)
    ((cold, hot),) = (plot.curves for plot in parts_of(exchanger.heat_curves))
    assert (hot.x[-1], hot.y[0], hot.y[-1], cold.y[-1]) == pytest.approx(
        (100, 406.67, 384.50, 380), abs=0.01
    )
    way = (np.arange(50) + 0.5) / 50
    hot = [water.flash([1], P=3e5 - 1.5e5 * each, vapor_fraction=0.5).T for each in way]
    cold = exchanger.cold_product.T + way * (380 - exchanger.cold_product.T)
    assert exchanger.required_UA == pytest.approx(np.mean(1e5 / (hot - cold)), rel=2e-3)


def test_an_exchanger_says_when_it_ignores_its_specification(feed, caplog):
    HeatExchanger(UA=5).solve(hot_feed=feed, cold_feed=feed.scaled(0))
    assert not caplog.records
    HeatExchanger(hot_outlet_temperature=290).solve(hot_feed=feed, cold_feed=feed.scaled(0))
    assert "hot_outlet_temperature is not met, because cold_feed has no flow" in caplog.text


@pytest.mark.parametrize(
    ("settings", "bar"),
    [
        ({}, 1),
        ({"pressure_rule": "mean"}, 2.5),
        ({"pressure_rule": "highest"}, 4),
        ({"outlet_pressure": 3e5}, 3),
    ],
)
def test_the_mixers_pressure_rules(gas, settings, bar):
    feeds = [gas.flash([n, n], T=300, P=P) for n, P in ((1, 1e5), (3, 4e5), (0, 9e5))]
    product = Mixer(**settings).solve(feeds=feeds).product
    assert (product.P, product.enthalpy_flow) == pytest.approx(
        (bar * 1e5, sum(each.enthalpy_flow for each in feeds))
    )


def test_a_shaft_sets_a_compressors_pressure(gas):
    """By CoolProp 8, 4768.7 J/mol take methane from 10 to 50 bar at constant entropy."""
    suction = gas.flash([2, 0], T=300, P=10e5)
    driven = Compressor(efficiency=0.75).solve(feed=suction, drive=2 * 4768.7 / 0.75)
    assert driven.product.P == pytest.approx(50e5, rel=0.025)
    usual = Compressor(outlet_pressure=driven.product.P).solve(feed=suction)
    assert (usual.power, usual.product.T) == pytest.approx((driven.power, driven.product.T))
    with pytest.raises(InputError, match="leave both pressures empty"):
        Compressor(pressure_ratio=2).solve(feed=suction, drive=1)
    with pytest.raises(InputError, match="must bring power"):
        Compressor().solve(feed=suction, drive=-1)


def test_a_drum_at_a_set_temperature_and_pressure(feed):
    """The flash of CO-LaN's course on material objects."""
    drum = Flash(drum_temperature=150, drum_pressure=101325).solve(feed=feed.heated(P=5e5))
    assert (drum.vapor.flow, drum.vapor.z[0]) == pytest.approx((0.507203, 0.905823), abs=5e-4)
    products = drum.vapor.enthalpy_flow + drum.liquid.enthalpy_flow
    assert drum.holding_duty == pytest.approx(products - feed.enthalpy_flow)
    with pytest.raises(InputError, match="drum_temperature or duty, not both"):
        Flash(drum_temperature=150, duty=1).solve(feed=feed)


def test_a_drum_decants_a_second_liquid():
    package = PengRobinson(["methane", "hexane", "water"], second_liquid=True)
    feed = package.flash([1, 2, 3], T=300, P=10e5)
    drum = Flash().solve(feed=feed, second_liquid=True)
    assert (drum.liquid.z[1] > 0.9, drum.second_liquid.z[2] > 0.999) == (True, True)
    assert drum.vapor.flows + drum.liquid.flows + drum.second_liquid.flows == pytest.approx(
        [1, 2, 3]
    )
    assert Flash().solve(feed=feed).liquid.flow == pytest.approx(feed.liquid.flow)
    assert Flash(second_liquid_key="hexane").solve(feed=feed, second_liquid=True).liquid.z[2] > 0.99
    wet_gas = package.flash([1, 0, 3], T=300, P=10e5)
    for key, share in (("", 0), ("water", 1)):
        drum = Flash(second_liquid_key=key).solve(feed=wet_gas, second_liquid=True)
        assert drum.second_liquid.flow == share * wet_gas.liquid.flow


def test_a_thickener(caplog):
    feed = RigAlkanes().flash([0, 10, 0, 30], T=290, P=2e5)
    thickener = Thickener(solids="spare", underflow_solids=0.4, recovery=0.9).solve(feed=feed)
    assert thickener.underflow.mass_flows[[1, 3]] == pytest.approx([0.9, 0.9 * 0.6 / 0.4])
    assert not caplog.records
    thickener = Thickener(solids="spare", underflow_solids=0.1).solve(feed=feed)
    assert (thickener.overflow.flow, thickener.reached_solids) == pytest.approx((0, feed.w[1]))
    assert "needs 9 kg/s of liquid" in caplog.text


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        (Heater(), "exactly one of"),
        (Heater(temperature=300, heat_input=1), "not temperature and heat_input"),
        (Valve(outlet_pressure=2e5), "cannot raise"),
        (Pump(pressure_rise=1), "100.00% vapour"),
        (Compressor(outlet_pressure=1e4), "cannot go from"),
        (Splitter(fractions=[0.5] * 9), "sum to 4.5"),
    ],
)
def test_refusals(feed, unit, words):
    with pytest.raises(InputError, match=words):
        unit.solve(feed=feed, **({"heat": None} if isinstance(unit, Heater) else {}))


@pytest.mark.parametrize("setting", [{"UA": 1e4}, {"hot_outlet_temperature": 315}])
def test_an_exchanger_does_not_stop_silently_where_a_package_ends(setting):
    class Warm(RigAlkanes):
        def equilibrate(self, z, specification):
            if specification.T is not None and specification.T < 312:
                raise ThermoError("Too cold.")
            return super().equilibrate(z, specification)

    hot, cold = (
        Warm().flash([0, 0, 0, 1], T=340, P=1e6),
        RigAlkanes().flash([0, 0, 0, 9], T=300, P=1e6),
    )
    with pytest.raises(InputError, match="hot side would go past 320"):
        HeatExchanger(intervals=4, **setting).solve(hot_feed=hot, cold_feed=cold)
    mild = HeatExchanger(intervals=4, UA=50).solve(hot_feed=hot, cold_feed=cold)
    assert mild.required_UA == pytest.approx(50)
