"""Loads thermopack, and finds the two variables that stop it from ending the process.

With `continueOnError` a flash that fails returns. Without `dostop` so does any other error, such
as a volume that makes no sense during a flash that diverges. Neither has a public setter.
"""

import ctypes
import hashlib
import inspect
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from capebridge.standard.errors import SetupError

# The SHA-256 of each library in thermopack 2.2.3's wheels, and in it the addresses of
# twoPhaseTPflash, continueOnError and dostop. On Linux `nm` lists them. On Windows the flash tests
# the second before it reports "g_solution > g_feed", and StopError the third before it exits.
_BUILDS = {
    "1267e3978715a28d0f4a99d13df27d890cb9c72f48c1c194edd91c816ec54d92": (  # Linux, x86-64
        0x398A30,
        0x73FAE8,
        0x739044,
    ),
    "1868ea5d92230d38523f436923e7845d5495a3b5b101b076ac3a2ff27b539b76": (  # Windows, x86-64
        0x450E60,
        0x95C4A0,
        0x743400,
    ),
}
_CURE = 'On 64-bit Windows or Linux, run: pip install "thermopack==2.2.3". Or use peng-robinson.'


class Library(NamedTuple):
    cubic: Any
    """thermopack's class of models."""
    subroutines: dict[str, Any]
    """To call directly, as its Python methods spend longer on arguments than Fortran on work."""
    true: int
    continue_on_error: ctypes.c_int
    stop_on_error: ctypes.c_int


@cache
def load() -> Library:
    try:
        from thermopack.cubic import cubic
        from thermopack.platform_specifics import get_platform_specifics

        platform = get_platform_specifics()
        path = Path(inspect.getfile(cubic)).with_name(platform["dyn_lib"])
        addresses = _BUILDS.get(hashlib.sha256(path.read_bytes()).hexdigest())
        # The calls are too short to be worth releasing the GIL.
        library = ctypes.PyDLL(str(path))
    except (ImportError, OSError) as error:
        raise SetupError(f"peng-robinson-fast needs thermopack ({error}). {_CURE}") from None
    if addresses is None:
        raise SetupError(
            "peng-robinson-fast cannot stop this build of thermopack from ending the process. "
            + _CURE
        )
    subroutines = {}
    for module, name in (
        ("thermopack_constants", "get_true"),
        ("thermopack_var", "activate_model"),
        ("tp_solver", "twophasetpflash"),
        ("eos", "thermo"),
        ("eos", "enthalpy"),
        ("eos", "entropy"),
    ):
        export = platform["prefix"] + module + platform["module"] + name + platform["postfix"]
        subroutines[name] = library[export]
        subroutines[name].restype = None
    true = ctypes.c_int()
    subroutines["get_true"](ctypes.byref(true))
    base = (ctypes.cast(subroutines["twophasetpflash"], ctypes.c_void_p).value or 0) - addresses[0]
    switches = (ctypes.c_int.from_address(base + address) for address in addresses[1:])
    return Library(cubic, subroutines, true.value, *switches)
