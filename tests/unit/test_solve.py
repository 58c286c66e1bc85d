import math

import numpy as np
import pytest

from capebridge import (
    Array,
    EnergyInlet,
    EnergyOutlet,
    InformationInlet,
    InformationOutlet,
    Inlet,
    Inlets,
    InputError,
    Integer,
    ModelError,
    Option,
    Outlet,
    Outlets,
    Real,
    Report,
    Saved,
    Unit,
)
from capebridge.loading.failures import describe
from examples.cooler import Cooler


def unit_that(calculates, validates=lambda self: None):
    class Model(Unit):
        feed = Inlet()
        product = Outlet()
        size = Real(1.0)
        weights = Array([1.0, 2.0])
        duty = Real(unit="W", output=True, upper=10)
        history = Saved([])
        summary = Report()

        def validate(self):
            return validates(self)

        def calculate(self):
            calculates(self)

    return Model()


def test_the_cooler(gas, feed):
    cooler = Cooler(temperature=150, pressure_drop=325).solve(feed=feed)
    expected = gas.flash([0.5, 0.5], T=150, P=101000)
    assert cooler.product.vapor_fraction == expected.vapor_fraction
    assert cooler.duty == expected.h - feed.h
    assert isinstance(cooler.temperature, float)
    assert math.isnan(Cooler().duty)


def test_results_of_an_earlier_solve_stay_as_they_were(feed):
    cooler = Cooler(temperature=200).solve(feed=feed)
    first = cooler.product
    cooler.temperature = 250
    assert (cooler.solve(feed=first).product.T, first.T) == (250, 200)
    with pytest.raises(ModelError, match="only inside calculate"):
        first.set(feed)


class Hub(Unit):
    feeds = Inlets(3)
    side = Inlet(optional=True)
    products = Outlets(3)
    vent = Outlet(optional=True)
    heat = EnergyInlet(optional=True)
    loss = EnergyOutlet()
    control = InformationInlet(optional=True)
    reading = InformationOutlet()

    def calculate(self):
        for outlet in filter(None, [*self.products, self.vent]):
            outlet.set(self.feeds[-1])
        self.loss.work = self.heat.work / 2 if self.heat else 0
        self.reading["feeds"] = len(self.feeds)
        if self.control:
            self.reading["echo"] = self.control.value


def test_every_kind_of_port(feed):
    hub = Hub().solve(feeds=[feed, feed.scaled(2)], heat=10, control={"Setpoint": 3.5})
    assert [outlet.flow for outlet in (*hub.products, hub.vent)] == [2, 2, 2, 2]
    assert (hub.side, hub.loss.work, dict(hub.reading)) == (None, 5, {"feeds": 2, "echo": 3.5})

    second = Hub().solve(feeds=hub.products, products=2, vent=None, heat=hub.loss, control="on")
    assert (len(second.products), second.vent, second.loss.work) == (2, None, 2.5)
    assert second.reading["ECHO"] == "on"


def test_a_unit_without_feeds(gas):
    class Source(Unit):
        product = Outlet()

        def calculate(self):
            self.product.set({"ETHANE": 2.0}, T=300, P=1e5)

    assert Source().solve(thermo=gas).product.flows.tolist() == [0, 2]
    with pytest.raises(InputError, match="thermo=package"):
        Source().solve()


@pytest.mark.parametrize(
    ("ports", "words"),
    [
        (lambda feed: {}, "feeds is not connected"),
        (lambda feed: {"feds": [feed]}, "Did you mean 'feeds'"),
        (lambda feed: {"feeds": [feed] * 4}, "at most 3"),
        (lambda feed: {"feeds": [1.0]}, "takes a Stream"),
        (lambda feed: {"feeds": [feed], "vent": feed}, "vent is an outlet"),
        (lambda feed: {"feeds": [feed], "products": 0}, "None of the ports products"),
        (lambda feed: {"feeds": [feed], "heat": feed}, "finite number in W"),
        (lambda feed: {"feeds": [feed], "control": {"a": 1, "b": 2}}, "no 'value'"),
    ],
)
def test_wrong_connections(feed, ports, words):
    with pytest.raises(InputError, match=words):
        Hub().solve(**ports(feed))


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda u: u.product.forget(), "product is connected but not set"),
        (lambda u: setattr(u, "dutty", 1), "no attribute 'dutty'. Did you mean 'duty'?"),
        (lambda u: setattr(u, "size", 2), "size is an input"),
        (lambda u: setattr(u, "duty", 11), "duty must be at most 10 W"),
        (lambda u: setattr(u, "summary", 1), "must be text"),
        (lambda u: setattr(u, "product", u.feed), "Write self.product.set(...)"),
        (lambda u: setattr(u.feed, "T", 1), "port feed cannot be changed"),
        (lambda u: u.feed.set(u.feed), "feed is a feed"),
        (lambda u: u.feed.flows.fill(0), "change a .copy()"),
        (lambda u: u.weights.fill(0), "change a .copy()"),
        (lambda u: u.history.append(object()), "history cannot be stored"),
        (lambda u: u.solve(feed=u.feed), "inside its own calculation"),
        (lambda u: u.product.set([1, -0.1], T=300, P=1e5), "product: The flow of ethane is -0.1"),
        (lambda u: u.product.set([1], T=300, P=1e5), "product: The flows have length 1"),
        (lambda u: u.product.set(u.feed, T=300), "product: A flash needs exactly two"),
        (lambda u: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_failure_leaves_no_results_and_the_next_solve_succeeds(feed, mistake, words):
    steps = [lambda unit: None, mistake, lambda unit: None]

    def calculate(unit):
        unit.product.set(unit.feed)
        unit.duty, unit.summary = 1, "done"
        unit.history.append(len(steps))
        steps.pop()(unit)

    unit = unit_that(calculate).solve(feed=feed)
    with pytest.raises((ModelError, ValueError, ZeroDivisionError)) as caught:
        unit.solve(feed=feed)
    assert words in describe(caught.value)
    assert f'"{__file__}", line ' in describe(caught.value)
    assert (math.isnan(unit.duty), unit.summary, unit.history) == (True, "", [3])
    with pytest.raises(ModelError, match="not set"):
        _ = unit.product.T
    assert (unit.solve(feed=feed).duty, unit.history, type(unit)().history) == (1, [3, 1], [])


def test_none_is_not_taken_for_the_feeds_flows(gas):
    unit = unit_that(lambda self: self.product.set(None, T=300, P=1e5))
    with pytest.raises(InputError, match="None"):
        unit.solve(feed=gas.flash([1, 1], T=300, P=1e5))


def test_an_empty_product_has_the_feeds_composition(gas):
    feed = gas.flash([0.1, 0.3], T=300, P=1e5)
    unit = unit_that(lambda u: u.product.set(u.feed.flows * -1e-16, T=300, P=1e5)).solve(feed=feed)
    assert (unit.product.flow, unit.product.z.tolist()) == (0, feed.z.tolist())


@pytest.mark.parametrize(
    ("validate", "words"),
    [
        (lambda u: u.feed.compounds.index("water"), "no compound 'water'"),
        (lambda u: u.feed.T > 0, "Move that check to calculate"),
        (lambda u: False, "raise an exception"),
    ],
)
def test_validate_sees_compounds_but_no_values(feed, validate, words):
    with pytest.raises((InputError, ModelError), match=words):
        unit_that(lambda u: u.product.set(u.feed), validate).solve(feed=feed)


class Settings(Unit):
    area = Real(unit="m2", lower=0)
    stages = Integer(lower=2)
    mode = Option(options=["Fast", "Exact"])
    duty = Real(output=True)

    def calculate(self):
        self.log("%d stages", self.stages)
        self.log.warning("hot")


def test_parameters_and_log(caplog):
    unit = Settings(area=np.array([2]), stages=np.float64(4), mode=" exact").solve()
    assert repr(unit) == "Settings(area=2.0, stages=4, mode='Exact', duty=nan)"
    assert [(r.levelname, r.message) for r in caplog.records] == [
        ("INFO", "4 stages"),
        ("WARNING", "hot"),
    ]
    with pytest.raises(InputError, match="area has no value"):
        Settings().solve()


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"aera": 1}, "Did you mean 'area'"),
        ({"area": -1}, "at least 0 m2"),
        ({"area": True}, "a number in m2"),
        ({"stages": 1}, "at least 2"),
        ({"mode": "exakt"}, "Did you mean 'Exact'"),
        ({"duty": 1}, "duty is an output"),
    ],
)
def test_wrong_parameters(values, words):
    with pytest.raises((InputError, ModelError), match=words):
        Settings(**values)
