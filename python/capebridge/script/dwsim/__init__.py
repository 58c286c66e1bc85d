"""The objects that DWSIM gives its scripts. The facts are from DWSIM 8's source."""
