"""The generic unit whose code is its own setting."""
