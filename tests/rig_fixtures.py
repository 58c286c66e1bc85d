import shutil
from contextlib import ExitStack
from functools import cache
from typing import NamedTuple

import pytest

from tools import build
from tools.rig.console import Console
from tools.rig.native_host import Host
from tools.rig.systems import Windows, Wine
from tools.rig.wow64 import Wow64

# The tests in these folders run on the second worker's rig, which evens out the workers' times.
# They share no running host with the rest.
SECOND_RIG = ("doctor", "editor", "tools", "client", "registration", "benchmarks")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Each worker has a rig of its own, but on Windows they would share one registry."""
    for item in items:
        if {"rig", "new_computer"} & set(item.fixturenames):
            folders = {item.path.parent.name, item.path.parent.parent.name}
            is_second = folders & set(SECOND_RIG) and not build.ON_WINDOWS
            item.add_marker(pytest.mark.xdist_group("second rig" if is_second else "windows"))


@pytest.fixture(scope="session")
def rig(tmp_path_factory):
    """A missing rig is an error, never a skip."""
    folder = tmp_path_factory.mktemp("rig")
    with Windows() if build.ON_WINDOWS else Wine(folder) as rig:
        yield rig
    shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(scope="session")
def new_computer(tmp_path_factory):
    """A second Wine prefix, which also runs 32-bit programs."""
    if build.ON_WINDOWS:
        pytest.skip("it is a Wine prefix")
    folder = tmp_path_factory.mktemp("new")
    with Wow64(folder) as computer:
        yield computer
    shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(scope="session")
def console(rig):
    with Console(rig) as console:
        yield console


def scope_of(rig):
    """The option with which `register` writes where this rig's COM reads."""
    return ["--machine"] if rig.machine_wide else []


class Registrar:
    """Registers models so that COM finds them, and unregisters them at the end."""

    def __init__(self, rig, console=None):
        self.rig, self.console, self.files = rig, console or rig, set()
        self.scope = scope_of(rig)

    def __call__(self, file, *arguments, **options):
        """With options, such as another `python`, the command has a process of its own."""
        self.files.add(file)
        done = (self.rig if options else self.console).capebridge(
            "register", file.name, *self.scope, *arguments, cwd=file.parent, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def undo(self):
        for file in self.files:
            self.console.capebridge("unregister", self.rig.path(file), *self.scope)


@pytest.fixture(scope="session")
def registered(rig, console):
    registrar = Registrar(rig, console)
    registrar(build.ROOT / "tests/units.py")
    registrar(build.ROOT / "examples/cooler.py", "--name", "RigCooler")
    yield
    registrar.undo()


class Hurried(NamedTuple):
    cooler: str = "CapeBridge.RigHurriedCooler"
    probe: str = "CapeBridge.RigHurriedProbe"
    seconds: int = 4


@pytest.fixture(scope="session")
def hurried(rig, console, registered):
    """Entries that always run in a separate process, with a time limit."""
    entries, scope = Hurried(), scope_of(rig)
    models = {entries.cooler: "examples/cooler.py", entries.probe: "tests/units.py:RigProbe"}
    for prog_id, model in models.items():
        options = "--name", prog_id.split(".")[1], "--separate", "--time-limit", entries.seconds
        done = console.capebridge("register", model, *options, *scope, cwd=build.ROOT)
        assert done.returncode == 0, done.stderr
    return entries  # `registered` removes all entries of these files.


@pytest.fixture(scope="session")
def registered_package(rig, console):
    registrar = Registrar(rig, console)
    registrar(build.ROOT / "tests/packages.py")
    yield
    registrar.undo()


@pytest.fixture
def register(rig, console):
    registrar = Registrar(rig, console)
    yield registrar
    registrar.undo()


@pytest.fixture(scope="session")
def shared_hosts(rig, registered):
    """One process for many tests on each engine, as starting Python in it takes seconds."""
    with ExitStack() as running:
        yield cache(lambda engine: running.enter_context(host_with(rig, engine)))


def host_with(rig, engine, **options):
    variables = {"CAPEBRIDGE_ENGINE": engine, **options.pop("environment", {})}
    return Host(rig, environment=variables, **options)


@pytest.fixture(params=["embedded", "separate"])
def engine(request):
    return request.param


@pytest.fixture
def host(shared_hosts, engine):
    """The native host, on each engine in turn."""
    yield from _lent(shared_hosts(engine))


@pytest.fixture
def embedded_host(shared_hosts):
    yield from _lent(shared_hosts("embedded"))


def _lent(host):
    """Resets a shared host for one test, and then checks that the test broke no rule of COM."""
    host.binding = "vtable"
    host.send("messages")
    yield host
    assert host.send("violations") == []


@pytest.fixture(scope="module")
def script(rig, console):
    scope = scope_of(rig)
    done = console.capebridge("register", *scope)
    assert "CapeBridge.Script" in done.stdout, done.stderr
    yield "CapeBridge.Script"
    assert console.capebridge("unregister", "Script", *scope).returncode == 0
