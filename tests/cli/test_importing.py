"""The flowsheets here are our own, with the tags that DWSIM 8 writes."""

import json
import tomllib
import zipfile
from xml.sax.saxutils import escape, quoteattr

import pytest

from capebridge.flowsheet import read_flowsheet, solve
from capebridge.script.dwsim.files import archive

COOLER = """\
# Kühler
if ims1 <> None:
\tprint "cooling", label
oms1.Assign(ims1)
oms1.SetTemperature(ims1.GetTemperature() - fall)
rho = ims1.GetProp("density", "Overall", None, "", "mole")[0]
oes1.EnergyFlow = ies1.EnergyFlow / 4
"""
COMPOUNDS = {"Metano": ("74-82-8", 16.043), "Ethane": ("74-84-0", 30.07)}


def tags(**values):
    return "".join(f"<{tag}>{escape(str(value))}</{tag}>" for tag, value in values.items())


def material(key, fractions=(0.25, 0.75), package="PP", spec="", vapor=1, **properties):
    properties = {"temperature": 320, "pressure": 1e5, "massflow": 2} | properties
    compounds = "".join(
        f"<Compound>{tags(Name=name, MoleFraction=x)}</Compound>"
        for name, x in zip(COMPOUNDS, fractions, strict=True)
    )
    return f"""<SimulationObject>
        {tags(Type="DWSIM.MaterialStream", Name=key, PropertyPackage=package, SpecType=spec)}
        <Phases><Phase><Compounds>{compounds}</Compounds><Properties>{tags(**properties)}
        </Properties></Phase><Phase/><Phase><Properties>{tags(molarfraction=vapor)}</Properties>
        </Phase></Phases></SimulationObject>"""


def flowsheet(script=COOLER, names=("E-1", "in", "out"), numbers=None, texts=None, **more):
    def variables(group, values):
        items = (f"<Variable Key={quoteattr(k)} Value={quoteattr(v)}/>" for k, v in values.items())
        return f"<{group}>{''.join(items)}</{group}>"

    def connectors(side, attribute, first, fourth):
        on, off = (
            f'<Connector IsAttached="true" {attribute}="%s"/>',
            '<Connector IsAttached="false"/>',
        )
        return f"<{side}>{on % first}{off * 2}{on % fourth}</{side}>"

    energy = (tags(Type="DWSIM.EnergyStream", Name=key, EnergyFlow=8) for key in ("q", "w"))
    drawn = dict(zip(("f", "p", "q", "w"), (*names[1:], "heat", "loss"), strict=True))
    compounds = (tags(Name=k, CAS_Number=v[0], Molar_Weight=v[1]) for k, v in COMPOUNDS.items())
    return f"""<?xml version="1.0" encoding="utf-8"?>
    <DWSIM_Simulation_Data><GeneralInfo>{tags(BuildVersion="8.8.2.0")}</GeneralInfo>
    <SimulationObjects>
        {more.get("feed") or material("f")}{more.get("product") or material("p")}
        {"".join(f"<SimulationObject>{each}</SimulationObject>" for each in energy)}
        <SimulationObject>{tags(Type="DWSIM.UnitOperations.Pump", Name="other")}</SimulationObject>
        <SimulationObject>{tags(Type="DWSIM.UnitOperations.CustomUO", Name="u", ScriptText=script)}
            {variables("InputVariables", numbers or {"fall": "20", "spare": "1,5"})}
            {variables("InputStringVariables", texts or {"label": "2 bar"})}
            {variables("OutputVariables", {"fall": "20", "rho": "1", "gone": "0"})}
        </SimulationObject>
    </SimulationObjects>
    <GraphicObjects>
        {"".join(f"<GraphicObject>{tags(Name=k, Tag=v)}</GraphicObject>" for k, v in drawn.items())}
        <GraphicObject>{tags(Name="u", Tag=names[0])}
            {connectors("InputConnectors", "AttachedFromObjID", "f", "q")}
            {connectors("OutputConnectors", "AttachedToObjID", "p", "w")}
        </GraphicObject>
    </GraphicObjects>
    <PropertyPackages>
        <PropertyPackage>{tags(ID="PP", Type=f"DWSIM.{more.get('package', 'SRK')}PropertyPackage")}
            <InteractionParameters><P Compound1="Ethane" Compound2="Metano" Value="0.01"/>
            </InteractionParameters>
            <InteractionParameters_NRTL><P Compound1="Ethane" Compound2="Metano" A12="198.721"
                A21="-99.3605" B12="1.98721" alpha12="0.3"/></InteractionParameters_NRTL>
        </PropertyPackage>
        <PropertyPackage>{tags(ID="ST", Type="DWSIM.SteamTablesPropertyPackage")}</PropertyPackage>
    </PropertyPackages>
    <Compounds>{"".join(f"<Compound>{each}</Compound>" for each in compounds)}</Compounds>
    </DWSIM_Simulation_Data>"""


@pytest.fixture
def imported(capebridge, tmp_path, monkeypatch):
    """Imports a text or bytes in an empty folder. `inside` names it in an archive."""
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")

    def run(content, inside=None, *options):
        file = tmp_path / ("plant.dwxmz" if inside else "plant.dwxml")
        data = content.encode() if isinstance(content, str) else content
        if inside:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
                packed.writestr(inside, data)
        else:
            file.write_bytes(data)
        return capebridge("import", file, *options)

    return run


def written(tmp_path):
    return sorted(p.name for p in tmp_path.rglob("*") if p.is_file() and p.stem != "plant")


def sheet():
    with open("plant_1.toml", "rb") as file:  # noqa: PTH123
        return tomllib.load(file)


@pytest.mark.parametrize("inside", [None, "a.xml", "folder/A.DWXML"])
def test_import_and_run(imported, capebridge, tmp_path, inside):
    done = imported(flowsheet(), inside)
    assert (done.status, written(tmp_path)) == (0, ["plant_1.py", "plant_1.toml"])
    assert "Other units were left: 'Pump'" in done.out
    assert (tmp_path / "here/plant_1.py").read_text("utf-8").startswith(COOLER)
    assert sheet()["thermo"] == {
        "package": "srk",
        "compounds": ["Metano", "Ethane"],
        "kij": [["Ethane", "Metano", 0.01]],
    }
    done = capebridge("run", "plant_1.toml", "--json")
    results, mass = json.loads(done.out), 0.25 * 0.016043 + 0.75 * 0.03007
    product, unit = results["streams"]["out"], results["units"]["E-1"]
    assert (product["T"], product["flows"]["Metano"]) == pytest.approx((300, 0.5 / mass), rel=1e-4)
    assert (results["streams"]["loss"]["work"], unit["spare"], unit["label"]) == (
        2000,
        1.5,
        "2 bar",
    )
    assert unit["rho"] == pytest.approx(1e5 * mass / 8.3145 / 320, rel=0.01)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "gbk"])
def test_other_encodings(imported, tmp_path, encoding):
    text = flowsheet().replace("\n", "\r\n").replace("utf-8", encoding)
    assert imported(text.encode(encoding)).status == 0
    assert (tmp_path / "here/plant_1.py").read_text("utf-8").startswith(COOLER)


def test_packages(imported):
    done = imported(flowsheet(package="LKP"))
    assert "The package 'LKP' became peng-robinson" in done.out
    assert imported(flowsheet(package="NRTL"), None, "--out", "nrtl").status == 0
    with open("nrtl/plant_1.toml", "rb") as file:  # noqa: PTH123
        (row,) = tomllib.load(file)["thermo"]["binary"]
    assert row == pytest.approx(["Ethane", "Metano", 100, -50, 0.3, 1, 0])


def test_compounds(imported, tmp_path):
    assert imported(flowsheet().replace(">30.07<", ">30.0<")).status == 0
    feed = solve(read_flowsheet(tmp_path / "here/plant_1.toml")).streams["in"]
    assert feed.thermo.molar_masses == pytest.approx([0.016043, 0.03], rel=1e-4)
    unknown = flowsheet().replace("74-82-8", "").replace("Metano", "My own gas")
    assert "The databank lacks 'My own gas'" in imported(unknown, None, "--out", "other").out


def test_what_dwsim_keeps_in_its_streams(imported, tmp_path):
    script = """p = Flowsheet.GetFlowsheetSimulationObject("out").Phases[0].Properties
oms1.SetOverallComposition([0, 1])
p.massflow, p.enthalpy, where = 1.0, ims1.GetMassEnthalpy(), Flowsheet.FilePath
oes1.EnergyFlow = len(where)"""
    feed = material("f", (0, 1), vapor=0.5)
    product = material("p", spec="Pressure_and_Enthalpy", pressure=5e4)
    assert "oms1_pressure" in imported(flowsheet(script, feed=feed, product=product)).out
    streams = solve(read_flowsheet(tmp_path / "here/plant_1.toml")).streams
    assert streams["in"].vapor_fraction == pytest.approx(0.5)
    assert (streams["out"].P, streams["out"].h) == pytest.approx((5e4, streams["in"].h))
    assert streams["loss"]["work"] == 1000 * len(str(tmp_path.resolve() / "plant.dwxml"))


def test_variables_that_no_parameter_can_be_named_as(imported, tmp_path):
    script = "oms1.Assign(ims1)\noes1.EnergyFlow = D - d / log\n'''\nrho = 1\n'''"
    assert imported(flowsheet(script, numbers={"d": "8", "D": "5", "log": "2"})).status == 0
    assert solve(read_flowsheet(tmp_path / "here/plant_1.toml")).streams["loss"]["work"] == 1000


def test_an_outlet_takes_the_spec_type_of_the_feed_that_it_copies(imported, tmp_path):
    script = "oms1.Assign(ims1)\noms1.SetPressure(1e5)"
    feed = material("f", (0.2, 0.2), spec="Pressure_and_Enthalpy", pressure=30e5)
    assert "add up to 0.4" in imported(flowsheet(script, feed=feed)).out
    streams = solve(read_flowsheet(tmp_path / "here/plant_1.toml")).streams
    assert (streams["out"].P, streams["out"].h) == pytest.approx((1e5, streams["in"].h))
    assert streams["out"].T < 310


def test_a_stream_with_the_steam_tables(imported, tmp_path):
    assert (
        "'SteamTables' now have srk" in imported(flowsheet(product=material("p", package="ST"))).out
    )
    assert "# capebridge: steam tables oms1\n" in (tmp_path / "here/plant_1.py").read_text("utf-8")


def test_nothing_is_run_and_names_stay_text(imported, tmp_path):
    script = "open('ran', 'w')\n" + COOLER
    unit = '../../x"]\n[units.y]\nmodel = "os:system'
    numbers = {"file": "1", "a\nimport os": "2", "ims1": "3", "big": "1e999", "fall": "2"}
    texts = {"code": "open('ran', 'w')", "label": '"\\\n'}
    done = imported(flowsheet(script, (unit, "/etc/a", "/etc/a"), numbers, texts), "../../b.xml")
    assert (done.status, written(tmp_path)) == (0, ["plant_1.py", "plant_1.toml"])
    assert done.out.count("was left out") == 3
    (block,) = sheet()["units"].values()
    assert (block["model"], len(set(block["ports"].values()))) == ("Script", 4)
    assert block["parameters"] == {
        "file": "plant_1.py",
        "file_": 1,
        "code_": texts["code"],
        "label": texts["label"],
        "fall": 2,
    }


def test_nothing_is_overwritten(imported, tmp_path):
    (tmp_path / "here/plant_1.toml").write_text("mine")
    done = imported(flowsheet())
    assert (done.status, "--out" in done.err, written(tmp_path)) == (2, True, ["plant_1.toml"])
    assert (tmp_path / "here/plant_1.toml").read_text() == "mine"


ENTITIES = '<!DOCTYPE a [<!ENTITY b "bbb"><!ENTITY c "&b;&b;">]><DWSIM_Simulation_Data>&c;'


@pytest.mark.parametrize(
    ("content", "inside", "words"),
    [
        ("", None, "not a flowsheet"),
        (flowsheet()[:-50], "a.xml", "not a flowsheet"),
        (b"\x81\x8d\xff", None, "not a flowsheet"),
        ("<html/>", None, "is XML, but not"),
        (b"PK\x03\x04 cut short", None, "damaged archive"),
        ("text", "a.txt", "holds 0 XML files"),
        (ENTITIES, None, "document type"),
        (lambda: b" " * (archive.LARGEST + 1), "a.xml", "too large"),
        (lambda: "<a>" * (archive.MOST_TAGS + 1), None, "too large"),
        (flowsheet().replace("CustomUO", "Valve"), None, "no Python Script unit"),
        (flowsheet().replace("<Name>f<", "<Name>g<"), None, "on ims1 of 'E-1' is missing"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_that_is_refused(imported, tmp_path, content, inside, words):
    done = imported(content() if callable(content) else content, inside)
    assert (done.status, words in done.err, written(tmp_path)) == (2, True, []), done.err
