"""Units that are written as equations: their unknowns, our solver, and others' solvers."""
