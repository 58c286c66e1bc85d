import ast

import pytest

from tools.build import ROOT

LAYERS = ["cli", "flowsheet", "bridge", "unit", "properties", "standard"]


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, _, rest = (prefix + alias.name).partition(".")
                if package == "capebridge":
                    yield rest.partition(".")[0]


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_a_layer_imports_none_above_it(layer):
    files = list((ROOT / "python/capebridge" / layer).rglob("*.py"))
    above = LAYERS[: LAYERS.index(layer)]
    assert files
    assert not [(f.name, name) for f in files for name in imported_layers(f) if name in above]


@pytest.mark.parametrize("folder", ["python/models", "examples", "python/capebridge/legacy"])
def test_a_model_imports_no_host(folder):
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    assert not [(f.name, name) for f in files for name in imported_layers(f) if name in LAYERS[:3]]
