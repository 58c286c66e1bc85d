"""Which entries `unregister` takes. test_actions.py removes real ones."""

import pytest

from capebridge.registration import Registration, actions

ENTRIES = [
    Registration("Damaged", "", "", False),
    Registration("Far", "remote://plant7:7400/Reactor", "", False, engine="remote"),
    Registration("PengRobinson", "packages/PengRobinson.py:PengRobinson", "python", False),
    Registration("Script", "capebridge:Script", "python", False),
]


@pytest.fixture(autouse=True)
def registry(monkeypatch):
    monkeypatch.setattr(actions, "registered", lambda: ENTRIES)
    monkeypatch.setattr(actions, "remove", lambda entries, machine: [])


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Python Script", "Script"),
        ("capebridge.damaged", "Damaged"),
        ("packages/PengRobinson.py", "PengRobinson"),
        ("remote://plant7:7400", "Far"),
    ],
)
def test_a_model_is_found_whatever_the_other_entries_hold(capebridge, typed, name):
    assert capebridge("unregister", typed).out == f"Unregistered CapeBridge.{name} for this user.\n"


def test_a_name_that_is_not_registered_gets_the_nearest(capebridge):
    assert "Did you mean 'PengRobinson'?" in capebridge("unregister", "peng-robinson").err


def test_all_says_so_if_there_is_none(capebridge):
    assert "no model to remove" in capebridge("unregister", "--all", "--machine").out
