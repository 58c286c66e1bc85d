"""Unit operations: their declarations, their rules and their saved state."""
