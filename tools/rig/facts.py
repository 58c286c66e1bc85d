"""The facts of CO-LaN's type libraries, from which the hosts are declared and driven."""

import json
from pathlib import Path

ABI = json.loads((Path(__file__).parent / "abi.json").read_text(encoding="utf-8"))
INTERFACES = {each["name"]: each for each in ABI["interfaces"]}
ENUMS = {each["name"]: each for each in ABI["enums"]}
CONSTANTS = {name: value for each in ABI["enums"] for name, value in each["values"].items()}
HRESULTS = {each["int32"]: each["interface"] for each in ABI["hresults"]}
CATIDS = {each["name"]: each["catid"] for each in ABI["catids"]}
