"""Show the registered models (Windows)."""

import argparse
import json
from dataclasses import asdict

from capebridge.bridge import registration


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def execute(options: argparse.Namespace) -> int:
    entries = registration.registered()
    if options.json:
        rows = [{**asdict(e), "prog_id": e.prog_id, "clsid": e.clsid} for e in entries]
        print(json.dumps(rows))
        return 0
    for entry in entries:
        print(f"{entry.prog_id}  {entry.clsid}  for {entry.audience}")
        print(f"    model   {entry.model}{'  (the file is gone)' if entry.file_is_gone else ''}")
        print(f"    python  {entry.python}")
    if not entries:
        print("No model is registered. Add one with: capebridge register FILE.py")
    return 0
