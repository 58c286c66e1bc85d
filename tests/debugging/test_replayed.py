"""What a recording keeps besides the first package's answers, with no simulator."""

import sys

import pytest
from capebridge.models import Cstr

from capebridge import Inlet, Outlet, ReactionPackage, Script, Unit
from capebridge.debugging.recording import recorded, replayed
from capebridge.loading.references import ModelReference, load_model
from capebridge.members.snapshot import Mismatch, capture
from capebridge.properties import Ideal, PengRobinson
from capebridge.unit.reaction_source import hand_reactions, handed_reactions
from capebridge.unit.run import Run
from tools.build import ROOT


def connected(unit, feed, products_package):
    run = Run(unit, feed.thermo)
    run.connect(run.layout.sockets["feed"], lambda: feed._content)
    run.connect(
        run.layout.sockets["product"], lambda flow, z, at: products_package.equilibrate(z, at)
    )
    return run


def record_a_failure(run, folder):
    """The calculation itself succeeds, and the host's last step fails."""
    entries, products = capture(run.unit, Mismatch()), []

    def publish(run):
        products.append(run.links["product"].scaled(1))
        raise ValueError("refused")

    with (
        pytest.raises(ValueError, match="refused"),
        recorded(run, "U", run.unit, entries, folder) as recording,
    ):
        recording.calculate(publish)
    return products[0], folder / "U-failed.json"


def test_the_simulators_reactions_are_replayed(tmp_path):
    class Isomerisation(ReactionPackage):
        reactions = "butane = isobutane"

        def rates(self, mixture):
            return [1.5 * mixture.z[0]]

    feed = Ideal(["butane", "isobutane"]).flash([1, 0], T=450, P=1e5)
    hand_reactions(tank := Cstr(volume=2.0, temperature=450), package := Isomerisation())
    product, file = record_a_failure(connected(tank, feed, feed.thermo), tmp_path)
    assert handed_reactions(tank) is package
    again, _ = replayed(file)
    again.calculate()
    for each in (product, again.unit.product):
        assert each.flows == pytest.approx([0.25, 0.75])


class Pipe(Unit):
    feed, product = Inlet(), Outlet()

    def calculate(self):
        self.product.set(self.feed)


def test_an_outlet_that_turns_out_to_have_another_package_is_converted(tmp_path):
    names = ["pentane", "decane"]
    feed, other = Ideal(names).flash([1, 1], T=360, P=1e5), PengRobinson(names)
    run = connected(Pipe(), feed, other)
    run.progress.own_package = lambda port: other
    product, file = record_a_failure(run, tmp_path)
    again, _ = replayed(file, ModelReference.parse(f"{__file__}:Pipe"))
    again.calculate()
    expected = other.flash([1, 1], T=360, P=1e5).vapor_fraction
    assert abs(expected - feed.vapor_fraction) > 1e-3
    for each in (product, again.unit.product):
        assert (each.T, each.vapor_fraction) == pytest.approx((360, expected))


@pytest.mark.parametrize("as_script", [False, True])
def test_an_instance_of_a_files_class_is_replayed_in_another_process(
    tmp_path, monkeypatch, as_script
):
    """As `run --via shim` records it. The name of the file's module holds in one process only."""
    source = tmp_path / "cooler.py"
    source.write_bytes((ROOT / "examples/cooler.py").read_bytes())
    model = load_model(ModelReference(source), Unit)
    unit = Script(file=str(source), temperature=310) if as_script else model(temperature=310)
    feed = Ideal(["pentane", "decane"]).flash([1, 1], T=360, P=1e5)
    _, file = record_a_failure(connected(unit, feed, feed.thermo), tmp_path)
    monkeypatch.delitem(sys.modules, model.__module__)
    again, _ = replayed(file)
    again.calculate()
    assert again.unit.product.T == 310
