"""The checks of a unit operation. suite.py lists them."""
