"""A solution as text, JSON, CSV and HTML."""
