"""Adds the compiled shim to the wheel. All else is in pyproject.toml."""

import runpy
import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithShim(build_py):
    def run(self) -> None:
        super().run()
        build = runpy.run_path(str(Path(__file__).parent / "tools/build.py"))
        root = build["ROOT"] / "python" if self.editable_mode else Path(self.build_lib)
        shutil.rmtree(root / build["BINARIES"], ignore_errors=True)
        if not build["compile_shim"](root / build["BINARIES"]):
            self.warn("No C# compiler was found, so `capebridge register` will not work.")


setup(cmdclass={"build_py": BuildWithShim})
