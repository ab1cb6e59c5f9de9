from typing import TypedDict

from . import common


class Series(TypedDict):
    id: str
    history: list[float]


class Request(TypedDict):
    horizon: int
    series: list[Series]


class Estimate(TypedDict):
    id: str
    method: str
    mean: list[float]
    sd: list[float]
    error: float | None
    naive_error: float | None
    tested_days: int


class Result(common.Result):
    series: list[Estimate]
