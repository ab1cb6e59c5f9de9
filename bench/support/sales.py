"""Files of real daily sales, and the forecast request that was possible on a given day."""

import argparse
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from bench.support.command import AMPLE_SECONDS, Document
from solver_sidecar.solving.arrays import BoolArray, FloatArray

FOLDER_HELP = """Each CSV file in the folder is one set, with the columns date, series and quantity.
Any other column of zeros and ones, such as holiday, promo or closed, is an event that is known in
advance. docs/benchmarks.md says where the published sets come from."""
MIN_HISTORY = 28


@dataclass(frozen=True)
class Sales:
    name: str
    first_day: date
    ids: list[str]
    sold: FloatArray  # By series and day.
    events: dict[str, BoolArray]

    @classmethod
    def read(cls, path: Path) -> "Sales":
        rows = pd.read_csv(path, parse_dates=["date"], dtype={"series": str})
        days = pd.date_range(rows.date.min(), rows.date.max())

        def table(column: str) -> pd.DataFrame:
            wide = rows.pivot(index="series", columns="date", values=column)
            return wide.reindex(columns=days).fillna(0)

        others = rows.columns.difference(["date", "series", "quantity"])
        flags = [name for name in others if rows[name].isin([0, 1]).all()]
        sold = table("quantity").clip(lower=0)
        events = {name: table(name).to_numpy(bool) for name in flags}
        return cls(path.stem, days[0].date(), list(sold.index), sold.to_numpy(float), events)

    @property
    def days(self) -> int:
        return self.sold.shape[1]

    @property
    def is_open(self) -> BoolArray:
        return ~self.events.get("closed", np.zeros(self.sold.shape, bool))

    def origins(self, count: int, step: int, horizon: int, first: date | None) -> range:
        """The first days of the forecasts: from `first`, or else as late as the data allows."""
        last = self.days - horizon
        start = (first - self.first_day).days if first else last - (count - 1) * step
        start += max(-((start - MIN_HISTORY) // step), 0) * step
        return range(start, last + 1, step)[:count]

    def request(self, origin: int, horizon: int) -> Document:
        """It holds no sale from the origin on."""
        return {
            "format": 1,
            "model": "forecast",
            "options": {"time_limit": AMPLE_SECONDS},
            "horizon": horizon,
            "first_day": str(self.first_day + timedelta(origin)),
            "series": [
                {
                    "id": id_,
                    "history": self.sold[row, :origin].tolist(),
                    "events": {
                        name: (np.flatnonzero(days[row]) - origin + 1).tolist()
                        for name, days in self.events.items()
                    },
                }
                for row, id_ in enumerate(self.ids)
            ],
        }


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = FOLDER_HELP
    parser.add_argument("folder", nargs="?", type=Path, help="a folder of sales; see below")
    parser.add_argument("--sets", nargs="+", metavar="NAME", help="only these files")
    parser.add_argument(
        "--first",
        nargs="+",
        default=[],
        type=_first_origin,
        metavar="NAME=DATE",
        help="a set's first origin; by default the last ends with its data",
    )


def chosen_sets(arguments: argparse.Namespace) -> list[tuple[Sales, date | None]]:
    """Each with its first origin, if one was given."""
    if not arguments.folder:
        print("No folder of sales was given, so nothing is measured on real sales.")
        return []
    paths = sorted(arguments.folder.glob("*.csv"))
    paths = [path for path in paths if path.stem in (arguments.sets or [path.stem])]
    if not paths:
        raise SystemExit(f"{arguments.folder} holds no such CSV file.")
    return [(Sales.read(path), dict(arguments.first).get(path.stem)) for path in paths]


def _first_origin(text: str) -> tuple[str, date]:
    name, _, day = text.partition("=")
    return name, date.fromisoformat(day)
