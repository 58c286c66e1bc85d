import pytest
from capebridge.models import ComponentSeparator

from capebridge import InputError
from tests.packages import RigAlkanes


def test_a_compound_may_not_have_two_recoveries():
    feed = RigAlkanes().flash({"pentane": 2, "octane": 1}, T=300, P=1e5)
    with pytest.raises(InputError, match=r"two recoveries, 0\.9 and 0\.1"):
        ComponentSeparator(recoveries="pentane = 0.9; Pentane = 0.1").solve(feed=feed)
    repeated = ComponentSeparator(recoveries="pentane = 0.9; pentane = 0.9").solve(feed=feed)
    assert repeated.top.flow == pytest.approx(1.8)
