"""Aids for finding a fault inside a simulator: a debugger, a trace, and replay."""
