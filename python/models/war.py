import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from capebridge import (
    Array,
    Boolean,
    InputError,
    Monitor,
    Real,
    Report,
    SolvedFlowsheet,
    Stream,
    Text,
    Vector,
)
from capebridge.text import read_text

CATEGORIES = ("HTPI", "HTPE", "TTP", "ATP", "GWP", "ODP", "PCOP", "AP")


class WAR(Monitor):
    """The potential environmental impact (PEI) indexes of the EPA's waste reduction algorithm.

    After Young and Cabezas, Computers & Chemical Engineering 23 (1999) 1477. Scores are the
    user's own normalised ones, in PEI/kg. A row named "energy", in PEI/MJ, counts the heat and
    work that units take in.
    """

    scores = Text(description="A CSV file: a compound, then a column for each category")
    products = Text(description="The product streams, with commas between; other outlets are waste")
    weights = Array([1.0] * 8, size=8, lower=0, description=", ".join(CATEGORIES))
    count_products = Boolean(False, description="Whether the products' own impact counts")
    output_rate = Real(unit="1/s", output=True)
    generation_rate = Real(unit="1/s", output=True)
    output_per_product = Real(unit="1/kg", output=True)
    generation_per_product = Real(unit="1/kg", output=True)
    feeds = Text(description="Only for a simulator that does not show its units' connections")
    wastes = Text(description="Likewise: the outlets that are not products")
    by_category = Report()

    def observe(self, flowsheet: SolvedFlowsheet) -> None:
        feeds, outlets = flowsheet.feeds, flowsheet.products
        if self.feeds.strip() or self.wastes.strip():
            feeds = named(self.feeds, flowsheet.streams, "feeds")
            outlets = named(
                f"{self.products},{self.wastes}", flowsheet.streams, "products and wastes"
            )
        products = named(self.products, outlets, "products")
        if not self.scores.strip():
            raise InputError("Give scores: the path of a CSV file with each compound's scores.")
        table = read_scores(flowsheet.folder / self.scores.strip().strip('"'))
        energy = table.pop("energy", np.zeros(8))
        if energy.any():
            energy = energy * energy_taken(flowsheet) / 1e6

        def impact(streams: Iterable[Stream]) -> Vector:
            return sum(
                (each.mass_flows @ by_compound(table, each) for each in streams), np.zeros(8)
            )

        counted = (s for name, s in outlets.items() if self.count_products or name not in products)
        output = self.weights * (impact(counted) + energy)
        generation = output - self.weights * impact(feeds.values())
        made = sum(each.mass_flow for each in products.values()) or math.nan
        self.output_rate, self.generation_rate = output.sum(), generation.sum()
        self.output_per_product = self.output_rate / made
        self.generation_per_product = self.generation_rate / made
        rows = zip(CATEGORIES, 3600 * output, 3600 * generation, strict=True)
        lines = [f"{name:<6}{out:>12.5g}{generated:>12.5g}" for name, out, generated in rows]
        self.by_category = "\n".join([f"{'PEI/h':<6}{'Output':>12}{'Generated':>12}", *lines])


def energy_taken(flowsheet: SolvedFlowsheet) -> float:
    """W. The heat that a column's condenser gives off does not make up for its reboiler's."""
    total = 0.0
    for name, net in flowsheet.energy_added.items():
        reboiler = flowsheet.units.get(name, {}).get("reboiler_duty")
        total += max(net, 0.0, reboiler if isinstance(reboiler, float) else 0.0)
    return total


def named(text: str, streams: Mapping[str, Stream], parameter: str) -> dict[str, Stream]:
    names = [name.strip() for name in text.split(",") if name.strip()] or [""]
    if unknown := [name for name in names if name not in streams]:
        raise InputError(f"{parameter} must be among {', '.join(streams)}, not {unknown[0]!r}.")
    return {name: streams[name] for name in names}


def by_compound(table: dict[str, Vector], stream: Stream) -> Vector:
    scores = np.full((len(stream.compounds), 8), math.nan)
    for name, row in table.items():
        try:
            position = stream.thermo.position(name)
        except InputError:
            continue  # The table may hold more compounds than this flowsheet.
        if not np.isnan(scores[position, 0]):
            raise InputError(f"The table of scores has {stream.compounds[position]} twice.")
        scores[position] = row
    if missing := [
        name for name, row in zip(stream.compounds, scores, strict=True) if np.isnan(row[0])
    ]:
        raise InputError(
            f"The table of scores lacks {', '.join(missing)}. Add a row, of zeros if need be."
        )
    return scores


def read_scores(path: Path) -> dict[str, Vector]:
    """Takes the table as spreadsheets save it: any usual delimiter, and titles above."""
    lines = read_text(path).splitlines()
    for start, line in enumerate(lines):
        for delimiter in ",;\t|":
            heading = [
                cell.strip().upper()
                for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            ]
            if all(heading.count(name) == 1 for name in CATEGORIES):
                rows = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
                return _scores(heading, list(enumerate(rows, start + 2)), path, delimiter)
    raise InputError(f"{path} needs a heading of Compound, {', '.join(CATEGORIES)}.")


def _scores(
    heading: list[str], rows: list[tuple[int, list[str]]], path: Path, delimiter: str
) -> dict[str, Vector]:
    columns = (i for i, cell in enumerate(heading) if cell in ("COMPOUND", "NAME", "CAS"))
    name_column, table = next(columns, 0), {}
    for line, row in rows:
        cells = [cell.strip() for cell in row]
        if not any(cells[1:]) or cells[0].startswith("#") or [c.upper() for c in cells] == heading:
            continue
        try:
            texts = [
                cells[heading.index(name)].replace("\N{MINUS SIGN}", "-") for name in CATEGORIES
            ]
            # Where semicolons part the cells, a comma is the decimal mark.
            scores = np.array(
                [float(text.replace(",", ".") if delimiter == ";" else text) for text in texts]
            )
            name = "energy" if cells[name_column].lower() == "energy" else cells[name_column]
            if any(cells[len(heading) :]) or not np.isfinite(scores).all() or name in table:
                raise ValueError(name)
        except (IndexError, ValueError):
            raise InputError(
                f"{path}, line {line}: expected a new compound and eight plain numbers, not {row}."
            ) from None
        table[name] = scores
    return table
