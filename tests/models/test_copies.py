"""The manual tells authors to start from a copy of a library model."""

import inspect
import shutil

import pytest

from capebridge import models
from capebridge.loading.references import ModelReference, load_model
from capebridge.members import Model


@pytest.mark.parametrize("name", sorted(set(models.__all__) - {"Script"}))
def test_a_copy_loads_from_another_folder(name, tmp_path):
    original = getattr(models, name)
    shutil.copy(inspect.getfile(original), tmp_path / "mine.py")
    if name == "AmmoniaConverter":
        shutil.copy(inspect.getfile(original).replace("converter.py", "bed.f"), tmp_path)
    copy = load_model(ModelReference.parse(f"mine.py:{name}", tmp_path), Model)
    assert copy is not original
