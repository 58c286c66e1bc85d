"""Reads the flowsheet files of DWSIM, for `capebridge import`. The facts are from DWSIM 8."""
