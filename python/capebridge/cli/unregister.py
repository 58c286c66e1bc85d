"""Take a model out of the palette (Windows)."""

import argparse

from capebridge import registration


def add_arguments(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument(
        "model", nargs="?", metavar="MODEL", help="its file or address, its name, or its ProgID"
    )
    which.add_argument("--all", action="store_true", help="every model of capebridge's")
    parser.add_argument("--machine", action="store_true", help="one registered with --machine")


def execute(options: argparse.Namespace) -> int:
    entries, in_use = registration.unregister(options.model, options.machine)
    for entry in entries:
        print(f"Unregistered {entry.prog_id} for {entry.audience}.")
    if not entries:
        other = "" if options.machine else " Add --machine for the models of all users."
        print(f"There was no model to remove.{other}")
    for folder in in_use:
        print(
            f"A running simulator still holds {folder}. The next register or unregister "
            "after it has closed removes that folder."
        )
    return 0
