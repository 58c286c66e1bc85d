"""The checks of a property package. suite.py lists them."""
