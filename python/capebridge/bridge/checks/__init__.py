"""`capebridge check`: drives a model through the shim as simulators do."""
