"""Finding a compound in a host's list."""

import pytest

from capebridge.properties import Compounds
from capebridge.properties.positions import position_of


@pytest.mark.parametrize(
    ("name", "position"), [("64-17-5", 0), ("000064-17-5", 0), ("C2H5OH", 0), ("CH3COOH", 1)]
)
def test_a_host_may_pad_cas_numbers_and_write_zeros_for_none(name, position):
    constants = {
        "casRegistryNumber": ["000064-17-5", "0-00-0"],
        "chemicalFormula": ["C2H6O", "C2H4O2"],
        "iupacName": [None, None],
    }
    assert position_of(name, Compounds(["ETOH", "HAC"]), constants.get) == position
