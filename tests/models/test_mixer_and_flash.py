import pytest
from capebridge.models import Flash, Mixer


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
