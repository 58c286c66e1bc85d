"""Palette entries: a model's registry keys, and the files that they point to."""

from capebridge.bridge.registration.actions import register, registered, unregister
from capebridge.bridge.registration.identity import Registration

__all__ = ["Registration", "register", "registered", "unregister"]
