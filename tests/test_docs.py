import re
import shutil
import tomllib

import pytest

from capebridge.flowsheet import read_flowsheet, solve
from tests.pages import PAGES, blocks, commands_on
from tests.programs import python
from tools.build import ROOT

TUTORIAL = ROOT / "docs/tutorial.md"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_code_on_a_page_runs(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.syspath_prepend(ROOT / "examples")
    exec("\n".join(blocks(page, "python")), {"__name__": page.stem})


def test_the_readme_shows_the_example_file():
    assert blocks(PAGES[0], "python")[0] == (ROOT / "examples/cooler.py").read_text("utf-8")


def test_the_tutorial_shows_the_example_files_and_their_results():
    files = [ROOT / "examples" / n for n in ("membrane.py", "test_membrane.py", "membrane.toml")]
    shown = blocks(TUTORIAL, "python") + blocks(TUTORIAL, "toml")
    assert shown == [file.read_text("utf-8") for file in files]
    streams = solve(read_flowsheet(files[2])).streams
    lost = streams["vent"].flows[1] / streams["sour_gas"].flows[1]
    for share in (streams["sales_gas"].z[0], streams["vent"].z[0], lost):
        assert f" {share:.1%}" in TUTORIAL.read_text("utf-8")


def anchors_on(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    headings = re.findall(r"(?m)^#+ (.*)", prose)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)]+)", page.read_text("utf-8")):
            file, _, anchor = link.partition("#")
            target = page.parent / (file or page.name)
            assert target.exists(), f"{page.name} links to {link}"
            assert not anchor or anchor in anchors_on(target), f"{page.name} links to {link}"


def test_the_index_lists_every_page():
    index = PAGES[0].read_text("utf-8").partition("## Manual")[2]
    assert sorted(re.findall(r"\(docs/(.+?)\)", index)) == sorted(page.name for page in PAGES[1:])


def test_the_commands_on_the_pages_run(tmp_path):
    """tests/doctor/test_entries.py runs those that need Windows or the rig."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    commands = [words for page in PAGES for words in commands_on(page)]
    own = [words for words in commands if words[0] in ("capebridge", "python")]
    assert len(own) > 5
    for program, *arguments in own:
        if arguments[0] != "register":
            module = ["-m", "capebridge"] * (program == "capebridge")
            python(*module, *arguments, cwd=tmp_path)


@pytest.mark.parametrize(
    ("table", "example"),
    [
        ("monitors", "ammonia_loop"),
        ("units", "letdown"),
        ("solver", "cooler_and_flash"),
        ("specs", "compressor_train"),
    ],
)
def test_a_table_on_a_page_works_in_an_example(tmp_path, table, example):
    tables = [block for page in PAGES if page != TUTORIAL for block in blocks(page, "toml")]
    assert len(tables) == 5
    (block,) = (each for each in tables if each.startswith(f"[{table}"))
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    file = tmp_path / f"{example}.toml"
    kept = re.sub(rf"(?ms)^\[{table}\b.*?(?=^\[|\Z)", "", file.read_text("utf-8"))
    file.write_text(f"{kept}\n{block}", "utf-8")
    names = tomllib.loads(kept)["thermo"]["compounds"]
    rows = ["compound,HTPI,HTPE,ATP,TTP,GWP,ODP,PCOP,AP", *(name + ",1" * 8 for name in names)]
    (tmp_path / "scores.csv").write_text("\n".join(rows))
    assert solve(read_flowsheet(file)).converged


def test_the_cut_on_a_page_works_in_an_example(tmp_path):
    (block,) = blocks(ROOT / "docs/compounds.md", "toml")
    text = (ROOT / "examples/cooler_and_flash.toml").read_text("utf-8")
    file = shutil.copytree(ROOT / "examples", tmp_path / "examples") / "cut.toml"
    file.write_text(text.replace("compounds = [", 'compounds = ["heavy", ') + block, "utf-8")
    assert solve(read_flowsheet(file)).converged


def test_every_block_says_its_language():
    """Otherwise no test here would run it."""
    languages = {
        each
        for page in PAGES
        for each in re.findall(r"```(\w*)\n.*?```", page.read_text("utf-8"), re.DOTALL)
    }
    assert languages == {"python", "sh", "toml", "text"}
