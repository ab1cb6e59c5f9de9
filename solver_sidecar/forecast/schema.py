"""The forecast request, and the plan that answers it."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from solver_sidecar.errors import BadInput
from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import (
    Id,
    PositiveCount,
    Quantity,
    Record,
    Request,
    Whole,
    unique_ids,
)

WEEK = 7

CLOSED, SOLD_OUT, HOLIDAY = (
    "closed",
    "sold_out",
    "holiday",
)  # The events that have a meaning of their own.

Region = Annotated[str, Field(min_length=2, max_length=20)]  # As in ISO 3166: ES, or ES-MD.
Method = Literal["combination", "boosted_trees", "weekly_smoothing", "weekday_mean", "mean"]


class Series(Record):
    id: Id
    history: Annotated[list[Quantity], limits.HISTORY]  # By day, up to the one before period 1.
    events: dict[Id, Annotated[list[Whole], limits.EVENT_DAYS]] = {}  # Periods, by name.
    region: Region | None = None  # Its public holidays join the event `holiday`.


class ForecastRequest(Request):
    model: Literal["forecast"]
    horizon: Annotated[PositiveCount, limits.PERIODS]
    series: Annotated[list[Series], limits.SERIES]
    first_day: str | None = None

    @property
    def first_date(self) -> date | None:
        return date.fromisoformat(self.first_day) if self.first_day is not None else None

    def check_consistency(self) -> None:
        super().check_consistency()
        if self.options.method == "mip":
            problem = "a forecast has no MIP; use auto or heuristic"
            raise BadInput.at(["options", "method"], problem, self.options.method)
        self._check_first_day()
        unique_ids((("series", index), series.id) for index, series in enumerate(self.series))

    def _check_first_day(self) -> None:
        try:
            day = self.first_date
        except ValueError:
            day = date.min
        if day and not 1900 < day.year < 2200:
            raise BadInput.at(["first_day"], "should be a date such as 2027-03-01", self.first_day)
        if not day and any(series.region for series in self.series):
            raise BadInput.at(["first_day"], "is needed for the holidays of a region", None)


@dataclass(frozen=True)
class Estimate:
    method: Method
    mean: list[float]
    sd: list[float]
    skew: float = 0
    correlation: float = 0  # Of the errors of neighbouring days.


@dataclass(frozen=True)
class Forecast:
    estimate: Estimate
    back_test: list[float]  # Forecasts of the history's last days, made a week at a time.


ForecastPlan = dict[str, Forecast]  # By the id of its series.
