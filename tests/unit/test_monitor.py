from pathlib import Path

import pytest

from capebridge import ModelError, Monitor, Real, Saved, SolvedFlowsheet
from capebridge.unit.monitor import run_monitor


def test_state_that_cannot_be_saved_fails_the_monitor_and_not_the_save():
    class Keeper(Monitor):
        count = Real(0.0, output=True)
        seen = Saved([])

        def observe(self, flowsheet):
            self.count = 1.0
            self.seen.append(flowsheet)

    keeper = Keeper()
    with pytest.raises(ModelError, match="seen cannot be stored"):
        run_monitor(keeper, SolvedFlowsheet({}, {}, {}, {}, {}, {}, Path()))
    assert (keeper.seen, keeper.count) == ([], 0)
