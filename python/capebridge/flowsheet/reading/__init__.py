"""Reads a flowsheet file, and finds every fault that can be found before solving."""
