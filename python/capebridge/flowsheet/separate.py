"""`run --via separate`: every model is called through the shim, in a Python of its own.

That Python reads the same flowsheet file, and so makes the same units and package.
"""

import copy
import json
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.served.model import ServedModel
from capebridge.bridge.served.monitor import ServedMonitor
from capebridge.bridge.served.package import ServedPackage
from capebridge.bridge.served.unit import ServedUnit
from capebridge.client import runtime
from capebridge.client.monitor import monitor_proxy
from capebridge.client.package import ComPackage
from capebridge.client.unit import proxy_of
from capebridge.flowsheet.model import Block, Flowsheet
from capebridge.flowsheet.packages import replace_packages
from capebridge.flowsheet.reading.file import blocks_for_the_shim, read_flowsheet
from capebridge.properties import PropertyPackage
from capebridge.unit.base import Unit


def separate_models(flowsheet: Flowsheet) -> None:
    """Installed and remote components stay as they are."""
    file = str(flowsheet.path.resolve())
    replace_packages(flowsheet, partial(_separate_package, file))
    for name, block in blocks_for_the_shim(flowsheet).items():
        make = partial(_separate_unit, block, json.dumps([file, name]))
        flowsheet.blocks[name] = replace(block, make=make).copy()
    for name, monitor in flowsheet.monitors.items():
        create = partial(_separate_monitor, json.dumps([file, name]), type(monitor).__name__)
        flowsheet.monitors[name] = monitor_proxy(monitor, create)


def _separate_monitor(model: str, name: str, folder: Path) -> HostObject:
    return runtime.separate(ServedMonitor.twin, model, name, __name__)


def _separate_package(file: str, name: str, package: PropertyPackage) -> ComPackage:
    model = json.dumps([file, name])
    return ComPackage(runtime.separate(ServedPackage.twin, model, type(package).__name__, __name__))


def _separate_unit(block: Block, model: str) -> Unit:
    twin = block.make()
    return proxy_of(twin, runtime.separate(ServedUnit.twin, model, type(twin).__name__, __name__))


def main(key: str) -> None:
    """The other process starts here."""
    from capebridge.bridge.separate import worker

    worker.main(key, _created)


_read = cache(read_flowsheet)


def _created(twin: str, model: str, name: str, search_path: str) -> ServedModel:
    file, unit = json.loads(model)
    if twin == ServedUnit.twin:
        return ServedUnit(name, _read(file).blocks[unit].make())
    if twin == ServedMonitor.twin:
        return ServedMonitor(name, copy.deepcopy(_read(file).monitors[unit]), Path(file).parent)
    package = _read(file).package(unit)
    assert isinstance(package, PropertyPackage)
    return ServedPackage(name, package)
