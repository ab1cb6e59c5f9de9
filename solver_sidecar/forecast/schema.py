"""The forecast request, and the plan that answers it."""

from dataclasses import dataclass
from typing import Annotated, Literal

from solver_sidecar.errors import BadInput
from solver_sidecar.formats import limits
from solver_sidecar.formats.schema import Id, PositiveCount, Quantity, Record, Request, unique_ids

WEEK = 7

Method = Literal["weekly_smoothing", "weekday_mean", "mean"]


class Series(Record):
    id: Id
    history: Annotated[list[Quantity], limits.HISTORY]  # By day, up to the one before period 1.


class ForecastRequest(Request):
    model: Literal["forecast"]
    horizon: Annotated[PositiveCount, limits.PERIODS]
    series: Annotated[list[Series], limits.SERIES]

    def check_consistency(self) -> None:
        super().check_consistency()
        if self.options.method == "mip":
            problem = "a forecast has no MIP; use auto or heuristic"
            raise BadInput.at(["options", "method"], problem, self.options.method)
        unique_ids((("series", index), series.id) for index, series in enumerate(self.series))


@dataclass(frozen=True)
class Estimate:
    method: Method
    mean: list[float]
    sd: list[float]


@dataclass(frozen=True)
class Forecast:
    estimate: Estimate
    back_test: list[float]  # Forecasts of the history's last days, made a week at a time.


ForecastPlan = dict[str, Forecast]  # By the id of its series.
