"""What the packed Python runs: `install` and `uninstall`, and for `pack`, `compile` and `try`."""

import argparse
import io
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from capebridge.registration import actions
from capebridge.registration.identity import Registration
from capebridge.registration.packing.manifest import CACHE, PYTHON, read_manifest
from capebridge.standard.errors import CapeBridgeError, InputError


def install(folder: Path, machine: bool, replace: bool, dotnet_host: bool) -> None:
    described = _described(folder, machine, dotnet_host)
    for entry in actions.add(described, machine, replace):
        print(f"Registered {entry.prog_id} for {entry.audience}.")
    print(f"Restart the simulator. Leave {folder} where it is: the models run from there.")


def uninstall(folder: Path, machine: bool) -> None:
    """An entry that another pack or Python has taken over is left alone."""
    names = set()
    with suppress(InputError):  # A damaged pack can still be removed.
        names = {each.name.lower() for each in read_manifest(folder)}

    def is_ours(entry: Registration) -> bool:
        if (python := Path(entry.python)).is_file():
            return python.parent.samefile(folder / PYTHON)
        # The pack has been moved since it was installed.
        return python.parent.name == PYTHON.name and entry.name.lower() in names

    own = list(filter(is_ours, actions.registered()))
    held = []
    for hive in (True,) if machine else (False, True):
        chosen = [entry for entry in own if entry.machine == hive]
        held += actions.remove(chosen, hive)
        for entry in chosen:
            print(f"Unregistered {entry.prog_id} for {entry.audience}.")
    if held:
        print(f"A simulator still holds {held[0]}. Close it, and run uninstall.cmd again.")
    elif not (machine and any(not entry.machine for entry in own)):
        print(f"Nothing of this pack is left outside {folder}, which you can delete.")


def _described(folder: Path, machine: bool, dotnet_host: bool) -> dict[Registration, str]:
    described: dict[Registration, str] = {}
    for model in read_manifest(folder):
        reference = model.reference(folder)
        described |= actions.entries_for(reference, machine, model.name, dotnet_host, separate=True)
    return described


def main(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    action, folder = arguments[0], Path(sys.executable).resolve().parent.parent
    options = _options(action, arguments[1:])
    try:
        if action == "install":
            install(folder, options.machine, options.replace, options.dotnet_host)
        elif action == "uninstall":
            uninstall(folder, options.machine)
        elif action == "compile":
            from capebridge.properties.flash.engine import compile_flash

            compile_flash(folder / CACHE / "flash")
        else:  # "try": `pack` learns whether the models load.
            _described(folder, machine=False, dotnet_host=False)
    except CapeBridgeError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


def _options(action: str, arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=f"{action}.cmd")
    flags = {"--machine": "for all users; needs administrator rights"}
    if action == "install":
        flags["--replace"] = "take a name from another registered model"
        flags["--dotnet-host"] = "for a simulator that is itself a .NET Framework program"
    for flag, text in flags.items():
        parser.add_argument(flag, action="store_true", help=text)
    return parser.parse_args(arguments)


if __name__ == "__main__":
    status = main(sys.argv[1:])
    # After a double click, the window would close at once.
    if sys.stdin and sys.stdin.isatty() and sys.stdout.isatty():
        with suppress(EOFError, KeyboardInterrupt):
            input("Press Enter to close.")
    sys.exit(status)
