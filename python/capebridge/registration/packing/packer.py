"""The steps of `pack`: load the models, find what they need, write it, and try the result."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from capebridge import cache
from capebridge.bridge import binaries
from capebridge.loading.references import ModelReference
from capebridge.properties.flash.engine import compile_flash
from capebridge.registration import actions
from capebridge.registration.identity import Registration
from capebridge.registration.packing import installer
from capebridge.registration.packing.contents import contents_of
from capebridge.registration.packing.distributions import Distribution, Environment
from capebridge.registration.packing.manifest import CACHE, PYTHON
from capebridge.registration.packing.survey import Survey
from capebridge.registration.packing.writing import target_of, written
from capebridge.standard.errors import InputError, SetupError

_MOST_FILES_LISTED = 30


def pack(
    references: Sequence[ModelReference],
    out: Path,
    as_zip: bool = False,
    name: str | None = None,
    include: Sequence[Path] = (),
    requirements: Sequence[str] = (),
    say: Callable[[str], object] = print,
) -> Path:
    """Returns the folder or the zip. `include` and `requirements` add what cannot be seen."""
    home, target = _python_home(), target_of(out, as_zip)
    # With a warm cache, loading a model would skip imports that a new computer needs.
    os.environ[cache.VARIABLE] = "0"
    models, survey, distributions = needs_of(references, name, include, requirements)
    contents = contents_of(models, survey, distributions, home)
    say(f"Models: {', '.join(models)}")
    say(f"Distributions: {', '.join(f'{each.name} {each.version}' for each in distributions)}")
    files = sorted(map(str, survey.files))
    more = [f"and {len(files) - _MOST_FILES_LISTED} more"] * (len(files) > _MOST_FILES_LISTED)
    say("\n  ".join(["Your files:", *(files[:_MOST_FILES_LISTED] + more or ["none"])]))
    say(f"Writing {len(contents)} files. This can take a few minutes.")
    with written(contents, target, as_zip) as folder:
        if any(each.name == "numba" for each in distributions):
            # With this computer's compiled flash in its cache, the pack need not compile again.
            if compiled := compile_flash(say=say):
                shutil.copytree(compiled, folder / CACHE / "flash" / compiled.name)
            if failure := _run_packed(folder, "compile"):
                raise SetupError(failure)
        if failure := _run_packed(folder, "try"):
            raise InputError(
                f"The models do not load from the pack, so none was made. {failure}\n"
                "Add a file that they need with --include, or a distribution with --with. "
                "A model must find its files from Path(__file__), not from the current folder."
            )
    return target


def needs_of(
    references: Sequence[ModelReference],
    name: str | None = None,
    include: Sequence[Path] = (),
    requirements: Sequence[str] = (),
) -> tuple[dict[str, ModelReference], Survey, list[Distribution]]:
    """The models by their names in the palette, the author's files, and the distributions."""
    if name and len(references) > 1:
        raise InputError("--name needs one model.")
    survey = Survey(environment := Environment())
    described: dict[Registration, str] = {}
    with survey.loading():
        for reference in references:
            described |= actions.entries_for(reference, name=name)
    actions.check_names(described)
    for entry in described:
        if isinstance(source := entry.reference.source, Path):
            survey.add_file(source)
        else:
            survey.add_import(source.partition(".")[0])
    for path in include:
        survey.include(path)
    wanted = {*survey.requirements, *requirements}
    # A unit uses the simulator's flash, but a package brings its own.
    if environment.get("numba") and any(entry.kind == "package" for entry in described):
        wanted.add("numba")
    # An editable distribution's code is the author's own, and may import further distributions.
    while True:
        distributions, before = environment.closure(wanted), set(wanted)
        for module in (m for each in distributions if each.is_editable for m in each.modules):
            survey.add_import(module)
        if (wanted := wanted | survey.requirements) == before:
            return {entry.name: entry.reference for entry in described}, survey, distributions


def _python_home() -> Path:
    home = Path(sys.base_prefix)
    if not binaries.ON_WINDOWS:
        raise SetupError(
            "A pack holds the Python that makes it, and simulators run on Windows, so this "
            "command needs Windows."
        )
    binaries.require_shim()
    if (home / "conda-meta").is_dir() or not (home / "python.exe").is_file():
        raise SetupError(
            f"The Python in {home} cannot be packed: conda's, for one, keeps no record in its "
            "distributions of the DLLs that they need. Install Python from python.org, and "
            "capebridge and your model's libraries into it with pip."
        )
    return home


def _run_packed(folder: Path, action: str) -> str:
    """Runs installer.py in the packed Python. Returns why that failed, or nothing."""
    done = subprocess.run(
        [folder / PYTHON / "python.exe", "-B", "-X", "utf8", "-m", installer.__name__, action],
        cwd=folder,
        input="",
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    return (done.stderr.strip() or f"Exit status {done.returncode}.") if done.returncode else ""
