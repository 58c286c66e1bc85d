"""Examine the installation, solve each registered model through COM, and give every cure."""

import argparse
import itertools
import textwrap
from collections import Counter

from capebridge.doctor.entries import examine_entries
from capebridge.doctor.findings import Health
from capebridge.doctor.installation import examine_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def execute(options: argparse.Namespace) -> int:
    counts = Counter[Health]()
    for subject, health, text, cure in itertools.chain(examine_installation(), examine_entries()):
        first, *more = (f"{text}\nCure: {cure}" if cure else text).splitlines()
        print(f"{health:9}{subject}: {first}", flush=True)
        for line in more:
            print(textwrap.indent(line, 9 * " "))
        counts[health] += 1
    print(f"\nFaults: {counts[Health.FAULT]}. Warnings: {counts[Health.WARNING]}.")
    return 1 if counts[Health.FAULT] else 0
