import math
import os
import sys

import pytest

from capebridge import ConvergenceError, InputError, ModelError, Script
from capebridge.loading.extensions import IMPORT_PREPARATIONS
from capebridge.loading.failures import describe
from capebridge.standard.errors import SetupError
from tests.script.running import run, run_dwsim


@pytest.fixture(autouse=True)
def no_dotnet(monkeypatch):
    """tests/script/test_unit.py has a script with .NET."""

    def refuse():
        raise SetupError("There is no .NET.")

    monkeypatch.setitem(IMPORT_PREPARATIONS, "clr", refuse)


@pytest.mark.parametrize(
    "code",
    [
        "import DWSIM, System, CapeOpen",
        "import DWSIM.Thermodynamics.PropertyPackages.Auxiliary as aux",
        "from DWSIM import *\nfrom DWSIM.MathOps.MathEx.Common import *",
        "from DWSIM.Thermodynamics.Streams import MaterialStream",
        "from DotNumerics.LinearAlgebra import Matrix",
        "import clr\nclr.AddReference('DWSIM.MathOps.DotNumerics')\nclr.AddReference('Other')",
        "import clr\nclr.AddReferenceToFileAndPath(r'C:\\DWSIM\\DWSIM.Interfaces.dll')",
        "import clr, System\nclr.AddReference('System.Core')\nclr.ImportExtensions(System.Linq)",
        "from System.Drawing import Color\nfrom System import *",
    ],
)
def test_an_import_succeeds_and_stays_in_the_script(code, feed):
    assert Script(code=f"{code}\nx = 1").solve(ims1=feed).results == "x = 1\n"
    assert not {"DWSIM", "DotNumerics"} & sys.modules.keys()


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("from DWSIM.Thermodynamics.Streams import MaterialStream\nMaterialStream()", "Clone()"),
        ("import DWSIM\nx = 2 * DWSIM.MathOps.MathEx.Pi", "numpy and scipy"),
        ("import DWSIM\nif DWSIM.GlobalSettings.Settings.On: pass", "Settings.On is not"),
        ("import DotNumerics\nDotNumerics.Optimization.Simplex()", "scipy.optimize"),
        ("import System\nims1.GetPressure().ToString()", "Write str(x)"),
        ("import System\nstr(System.DateTime.Now)", "datetime"),
        ("from DWSIM.MathOps.MathEx import *\nBrentOpt.Brent()", "a class of DWSIM's"),
    ],
)
def test_only_the_use_of_what_we_lack_fails(code, words, feed):
    with pytest.raises((ModelError, NameError, AttributeError)) as caught:
        Script(code=code).solve(ims1=feed)
    assert words in describe(caught.value)
    assert "line 2" in describe(caught.value)


def test_system(feed):
    code = """
        import System
        from System import Array, Double, Math
        from System.Collections.Generic import List
        a, grid, more = Array[float](range(3)), Array.CreateInstance(Double, 2, 3), List[float]()
        grid[1, 2] = System.Nullable[Double](4)
        more.Add(Math.Pow(2, 3))
        x = a.Length, a[1] / 2, list(grid), grid.GetLength(1), more.Count, more[0]
        blank = Array[float](2), Double.IsNaN(Double.NaN)
    """
    found = run(code, {"ims1": feed})
    assert found.x == (3, 0.5, [0, 0, 0, 0, 0, 4], 3, 1, 8)
    assert found.blank == ([0, 0], True)


def test_the_file_path_finds_what_is_beside_the_script(feed, tmp_path):
    (tmp_path / "k.txt").write_text("7")
    (tmp_path / "unit.py").write_text(
        "from System.IO import Path\n"
        "with open(Path.Combine(Path.GetDirectoryName(Flowsheet.FilePath), 'k.txt')) as file:\n"
        "    k = float(file.read())"
    )
    assert Script(file=str(tmp_path / "unit.py")).solve(ims1=feed).results == "k = 7\n"


@pytest.mark.parametrize(
    "solver",
    ["OdeExplicitRungeKutta45", "OdeImplicitRungeKutta5", "OdeGearsBDF", "OdeAdamsMoulton"],
)
def test_an_ode_gives_a_row_for_each_whole_step(solver, feed):
    code = f"""
        from DotNumerics.ODE import *
        from System import Array
        slopes = [0, 0]
        def decay(t, y):
            slopes[0], slopes[1] = -2 * y[0], 2 * y[0]
            return slopes
        ode = {solver}()
        ode.InitializeODEs(OdeFunction(decay), 2)
        table = ode.Solve(Array[float]([1, 0]), 0, 0.5, 1.2)
    """
    table = run(code, {"ims1": feed}).table
    exact = [x for t in (0, 0.5, 1) for x in (t, math.exp(-2 * t), 1 - math.exp(-2 * t))]
    assert list(table) == pytest.approx(exact, abs=1e-5)
    assert (table.GetLength(0), table[2, 0]) == (3, 1)


@pytest.mark.parametrize(
    ("solver", "slopes", "error", "words"),
    [
        ("OdeExplicitRungeKutta45", "y[0] ** 2, 0", ConvergenceError, "Kutta45 failed"),
        ("OdeExplicitRungeKutta45", "float('nan'), 0", ConvergenceError, "at the start"),
        ("OdeAdamsMoulton", "1 if t < 1 else float('nan'), 0", ConvergenceError, "Moulton failed"),
        ("OdeExplicitRungeKutta45", "1", InputError, "give 2 slopes, and gave 1"),
    ],
)
def test_an_ode_that_cannot_be_solved(solver, slopes, error, words, feed):
    code = f"""
        from DotNumerics.ODE import *
        {solver}(lambda t, y: [{slopes}], 2).Solve([1, 1], 0, 1, 2)
    """
    with pytest.raises(error, match=words):
        run(code, {"ims1": feed})


def test_libraries_as_they_were(feed, tmp_path):
    (tmp_path / "argon.cti").write_text(
        "ideal_gas(name='gas', elements='Ar', species='AR')\n"
        "species(name='AR', atoms='Ar:1', thermo=const_cp(cp0=(20.786, 'J/mol/K')))\n"
    )
    code = """
        import cantera, scipy
        from scipy import exp, integrate
        cantera.add_directory(folder)
        x = scipy.sqrt(exp(0)), cantera.Solution("argon.cti").cp_mole
        names = cantera.Solution(infile="h2o2.xml").species_names
    """
    found = run_dwsim(code, {"ims1": feed}, folder=str(tmp_path))
    assert found.x == pytest.approx((1, 20786))
    assert "H2O2" in found.names
    (tmp_path / "argon.cti").write_text("ideal_gas(")
    os.utime(tmp_path / "argon.cti", (0, 0))
    with pytest.raises(InputError, match=r"cannot convert .*argon\.cti"):
        run_dwsim(code, {"ims1": feed}, folder=str(tmp_path))
