import numpy as np
import pytest

from capebridge import Reaction
from capebridge.bridge.served.reaction_properties import unit_factors
from capebridge.properties import Ideal
from capebridge.standard.errors import NotAvailableError


def test_a_mass_basis_needs_a_base_reactant_that_is_consumed():
    package, row = Ideal(["butane", "isobutane", "water"]), np.array([-1.0, 1, 0])
    plain, catalysed = (Reaction("r", "kinetic", row, key) for key in (0, 2))
    assert unit_factors("reactionRate", [plain], package, "mass", 1) == pytest.approx(0.05812, 1e-4)
    with pytest.raises(NotAvailableError, match="no mass basis"):
        unit_factors("reactionRate", [plain, catalysed], package, "mass", 1)
