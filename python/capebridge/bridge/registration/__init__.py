"""Palette entries: a model's registry keys, and the files that they point to."""

from capebridge.bridge.registration.actions import register, registered, unregister
from capebridge.bridge.registration.identity import Registration
from capebridge.bridge.registration.installed import Installed, installed

__all__ = ["Installed", "Registration", "installed", "register", "registered", "unregister"]
