import csv
import html.parser
import io
import math
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest

from capebridge.flowsheet import read_flowsheet, solve
from capebridge.flowsheet.results.closure import closure
from capebridge.flowsheet.results.data import as_csv, as_json
from capebridge.flowsheet.results.diagram import diagram
from capebridge.flowsheet.results.report import as_html
from capebridge.flowsheet.results.text import as_text
from tests.flowsheet.conftest import unit
from tests.flowsheet.test_recycle_solvers import HEATED, MODELS
from tools.build import ROOT

HOSTILE = "=cmd<img src=x onerror=alert(1)>&amp;"
SCORES = """\
Compound,HTPI,HTPE,TTP,ATP,GWP,ODP,PCOP,AP
pentane,1,0,0,0,0.5,0,0,0
octane,2,0,0,0,0,0,0,0
Energy,0,0,0,0,0,0,0,4
"""


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.texts.append(data)


def test_names_stay_text(solved):
    solution = solved(
        *HEATED, unit(f'"{HOSTILE}"', f"{MODELS}:Fragile", feed="out", product=HOSTILE)
    )
    page = Page(as_html(solution))
    assert not page.tags & {"script", "img", "link"}
    assert not page.attributes & {"src", "href", "onerror"}
    assert page.texts.count(HOSTILE) >= 4
    assert {"<script>alert(1)</script>", "Largest error in a recycle", "back"} <= set(page.texts)
    rows = list(csv.reader(io.StringIO(as_csv(solution))))
    assert rows[0][-1] == f"'{HOSTILE}"
    assert (rows[1][:2], float(rows[1][2]), float(rows[4][2])) == (
        ["Temperature", "°C"],
        pytest.approx(26.85),
        pytest.approx(10.8),
    )


def test_a_plot_reaches_the_page_also_from_a_flowsheet_inside(plant, solved):
    plant(unit("inner", f"{MODELS}:Plotter", feed="feed", product="out"), name="part.toml")
    solution = solved(
        unit("part", "part.toml", feed="feed", out="a"),
        unit("outer", f"{MODELS}:Plotter", feed="a", product="b"),
    )
    assert {"inner: Flows", "Flows", "Compound", "As fed"} <= set(Page(as_html(solution)).texts)
    assert "As fed\n    Flows (a plot, which --report draws)" in as_text(solution)


@pytest.mark.parametrize("example", ["turbo_expander", "cavett"])
def test_no_two_streams_share_a_line_in_the_diagram(example):
    drawn = ElementTree.fromstring(diagram(read_flowsheet(ROOT / f"examples/{example}.toml")))
    strokes = []
    for path in drawn.iterfind("g/path"):
        at = [0.0, 0.0]  # At last it is the stream's end, where two recycles may merge.
        for move, values in re.findall(r"([A-Za-z])([^A-Za-z]+)", path.get("d")):
            before, axis, numbers = at[:], int(move == "V"), list(map(float, values.split()))
            at[axis : axis + len(numbers)] = [at[0] + numbers[0]] if move == "h" else numbers
            if move in "HV":
                strokes.append((at, axis, at[1 - axis], *sorted([before[axis], at[axis]])))
    assert len(strokes) > 20
    for first, second in combinations(strokes, 2):
        if first[0] != second[0] and first[1:3] == second[1:3]:
            assert max(first[3], second[3]) >= min(first[4], second[4])


def test_closure_shows_a_unit_that_makes_matter(solved):
    solution = solved(
        *HEATED, unit("double", f"{MODELS}:Fragile", "size = 2", feed="out", product="more")
    )
    assert closure("heat", solution)[1:] == pytest.approx((0, 5000, 0), abs=1e-9)
    assert closure("double", solution).mass_error == pytest.approx(0.5)


def test_a_failed_run_is_marked_everywhere(solved):
    solution = solved(*HEATED, "[solver]\nmax_passes = 2")
    assert "Not converged." in Page(as_html(solution)).texts
    assert as_csv(solution).startswith("NOT CONVERGED")
    assert (as_json(solution)["converged"], as_json(solution)["iterations"]) == (False, 2)


def war(solved, tmp_path, scores, more="", **options):
    (tmp_path / "scores.csv").write_text(scores, **{"encoding": "utf-8"} | options)
    return solved(
        unit("warm", "Heater", "heat_input = 5000", feed="feed", product="a"),
        unit(
            "cut",
            "ComponentSeparator",
            'recoveries = "pentane = 0.9"',
            feed="a",
            top="good",
            bottom="waste",
        ),
        '[monitors.war]\nmodel = "WAR"\nparameters = '
        f'{{ scores = "scores.csv", products = "good", weights = [1, 1, 1, 1, 2, 1, 1, 1]{more} }}',
    )


def test_the_war_indexes(solved, tmp_path):
    pentane, octane, energy = 0.07215 * (1 + 2 * 0.5), 0.11423 * 2, 4 * 0.005
    output = 0.2 * pentane + octane + energy
    found = as_json(war(solved, tmp_path, SCORES))["monitors"]["war"]
    assert found["output_rate"] == pytest.approx(output)
    assert found["generation_per_product"] == pytest.approx(
        (output - 2 * pentane - octane) / (1.8 * 0.07215)
    )
    assert war(solved, tmp_path, SCORES, ", count_products = true").monitors[
        "war"
    ].generation_rate == pytest.approx(energy)

    european = "My scores\n\n" + SCORES.replace(",", "; ").replace(".", ",")
    assert war(solved, tmp_path, european, encoding="utf-16").monitors[
        "war"
    ].output_rate == pytest.approx(output)
    assert "lacks OCTANE" in war(solved, tmp_path, SCORES.replace("octane", "decane")).failure
    assert "line 2" in war(solved, tmp_path, SCORES.replace("0.5", "0,5")).failure


def test_war_counts_a_reboiler_in_full(solved, tmp_path):
    rows = (
        f"{name},{int(name == 'energy')}" + ",0" * 7 for name in ("pentane", "octane", "energy")
    )
    (tmp_path / "s.csv").write_text(
        "\n".join(["Compound,HTPI,HTPE,TTP,ATP,GWP,ODP,PCOP,AP", *rows])
    )
    settings = "trays = 2, feed_trays = [1], reflux_ratio = 1, reboiler_heating = 1e5"
    solution = solved(
        unit("column", "Column", settings, feeds=["feed"], distillate="top", bottoms="rest"),
        '[monitors.war]\nmodel = "WAR"\nparameters = { scores = "s.csv", products = "top" }',
    )
    assert solution.monitors["war"].output_rate == pytest.approx(0.1)


def test_a_controller_has_no_energy_error():
    solution = solve(read_flowsheet(ROOT / "examples/heated_tank.toml"))
    assert math.isnan(closure("control", solution).energy_error)


@pytest.mark.parametrize(
    "code",
    [
        "flowsheet.streams['a'] = 1",
        "flowsheet.units['mix']['x'] = 1",
        "flowsheet.feeds['feed'].T = 1",
    ],
)
def test_a_monitor_cannot_change_anything(solved, code):
    solution = solved(
        unit("mix", "Mixer", feeds=["feed"], product="a"),
        f'[monitors.m]\nmodel = "{MODELS}:Meddler"\nparameters = {{ code = "{code}" }}',
    )
    assert "The monitor m failed" in solution.failure
