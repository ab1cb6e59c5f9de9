from typing import TypedDict

from . import common


class Series(TypedDict, total=False):
    id: str
    history: list[float]
    events: dict[str, list[int]]
    region: str


class Request(TypedDict, total=False):
    horizon: int
    first_day: str
    series: list[Series]


class Demand(TypedDict):
    skew: float
    correlation: float


class Holiday(TypedDict):
    region: str
    date: str
    name: str


class Estimate(TypedDict):
    id: str
    method: str
    mean: list[float]
    sd: list[float]
    demand: Demand
    error: float | None
    naive_error: float | None
    tested_days: int


class Result(common.Result, total=False):
    series: list[Estimate]
    holidays: list[Holiday]
    unknown_regions: list[str]
