import ctypes
from types import SimpleNamespace

import numpy as np
from scipy import sparse

from capebridge.unit.equations.newton import Linearisation


def test_equations_that_depend_on_nothing_print_no_blas_errors(capfd):
    """SuperLU prints on most of these matrices."""
    for seed in range(6):
        random = np.random.default_rng(seed)
        matrix = random.normal(size=(40, 40)) * (random.random((40, 40)) < 0.3) + np.eye(40)
        matrix[random.choice(40, 3, replace=False)] = 0
        equations = SimpleNamespace(
            scale=np.ones(40), jacobian=lambda x, matrix=matrix: sparse.csr_array(matrix)
        )
        residuals = matrix @ np.ones(40)
        step = Linearisation(equations, np.zeros(40)).step(residuals)
        assert np.linalg.norm(matrix @ step + residuals) < 0.1 * np.linalg.norm(residuals)
    ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr() == ("", "")
