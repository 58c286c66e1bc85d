"""Solves a flowsheet: its order, its recycles and its design specifications."""
