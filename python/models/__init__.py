"""Ready-made models. They use the public API alone, so each is also a start for your own."""

from .flash import Flash
from .mixer import Mixer

__all__ = ["Flash", "Mixer"]
