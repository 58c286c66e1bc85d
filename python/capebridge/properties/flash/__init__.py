"""Phase equilibrium from fugacity coefficients alone. docs/flashes.md gives the method.

equilibrium       the way in: chooses the method, and labels the phases
fluid, answers    one feed of one package, as the kernels see it
kernels/          the stability test and Newton's method, as plain functions on arrays
heat              flashes on h or s
fraction          flashes on vapour fraction, with saturated, tracing and boiling
envelope          the phase envelope, with tracing
naming            which phase is the vapour, with corresponding and critical
liquids_only      flashes with no vapour allowed
margin            whether a liquid is far from splitting
memory            what a package keeps between flashes
engine            runs the kernels as Python or compiled, with code_cache and machine_code
compiling         the program that compiles them, with lowering and workspace
"""
