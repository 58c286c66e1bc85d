import json
import sys
from types import SimpleNamespace

import pytest

from capebridge import CapeBridgeError
from capebridge.bridge import binaries
from capebridge.registration import actions, prerequisites

VCS = {"vcs": "git", "commit_id": "abc"}


@pytest.mark.parametrize(
    ("origin", "ending"),
    [
        (
            {"url": "https://example.invalid/c", "vcs_info": VCS},
            '"git+https://example.invalid/c@abc"',
        ),
        ({"url": "file:///a%20b", "dir_info": {"editable": True}}, '--editable "/a b"'),
        ({"url": "file:///capebridge.whl"}, "FOLDER_OF_CAPEBRIDGES_SOURCE"),
        ({}, "FOLDER_OF_CAPEBRIDGES_SOURCE"),
    ],
)
def test_the_lines_to_type_on_windows(monkeypatch, tmp_path, origin, ending):
    record = SimpleNamespace(read_text=lambda name: json.dumps(origin))
    monkeypatch.setattr(binaries.importlib.metadata, "distribution", lambda name: record)
    monkeypatch.setattr(binaries, "ON_WINDOWS", True)
    monkeypatch.setattr(sys, "executable", "C:/Doe, J/python.exe")
    lines = binaries.missing_shim(tmp_path).cure.replace("\\", "/").splitlines()
    assert [line.strip() for line in lines[1:]] == [
        "winget install Microsoft.DotNet.SDK.10",
        '& "C:/Doe, J/python.exe" -m pip install '
        f"--force-reinstall --no-deps --no-cache-dir {ending}",
    ]


def test_an_old_framework_is_refused(monkeypatch):
    monkeypatch.setattr(prerequisites, "framework_release", lambda: 461310)
    with pytest.raises(CapeBridgeError, match=r"older than 4\.7\.2\. Install \.NET Framework 4\.8"):
        actions.add({}, machine=False, replace=False)  # Remote and packed models come here too.
