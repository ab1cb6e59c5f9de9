"""Lays a result out as flat tables: a summary, and one table for each list."""

import json
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solver_sidecar.errors import BadInput
from solver_sidecar.formats.schema import FORMAT

Cell = str | int | float | None
Fields = dict[str, Any]

TABLE_NAME = re.compile(r"[a-z_]{1,60}")  # It becomes the name of a file.


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    rows: list[list[Cell]]


def tabulate(result: object) -> list[Table]:
    """The result may come from a file, so nothing about its shape is taken for granted."""
    if not isinstance(result, dict) or not {"format", "model", "status"} <= result.keys():
        raise BadInput("this is not a result; `perish-solver solve` makes one from a request")
    if result["format"] != FORMAT:
        raise BadInput.at(["format"], f"only format {FORMAT} is known", result["format"])
    try:
        unnest = None if result["status"] == "no_solution" else UNNESTING.get(result["model"])
        fields = _flatten(unnest(result) if unnest else result)
        lists = {name: rows for name, rows in fields.items() if isinstance(rows, list)}
        figures = [{"figure": name, "value": fields[name]} for name in fields if name not in lists]
        return [_table("summary", figures), *(_table(*each) for each in lists.items())]
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        problem = "this result has been changed, and no longer has that model's fields"
        raise BadInput.at(["model"], problem, result["model"]) from None


def _table(name: str, records: list[Fields]) -> Table:
    if not TABLE_NAME.fullmatch(name):
        raise BadInput.at([name], "no result has such a list", records)
    rows = [_flatten(record) for record in records]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return Table(name, columns, [[_cell(row.get(column)) for column in columns] for row in rows])


def _flatten(record: Fields) -> Fields:
    """`before.income` becomes `before_income`, and `cost_interval` `cost_low` and `cost_high`."""
    fields: Fields = {}
    for name, value in record.items():
        if isinstance(value, dict):
            fields |= {f"{name}_{inner}": each for inner, each in _flatten(value).items()}
        elif name.endswith("_interval"):
            figure = name.removesuffix("_interval")
            fields[f"{figure}_low"], fields[f"{figure}_high"] = value or (None, None)
        else:
            fields[name] = value
    return fields


def _cell(value: Any) -> Cell:
    return json.dumps(value) if isinstance(value, bool | list) else value


def _without(record: Fields, *names: str) -> Fields:
    return {name: value for name, value in record.items() if name not in names}


def _by_period(**columns: list[Any]) -> list[Fields]:
    return [
        {"period": period} | dict(zip(columns, values, strict=True))
        for period, values in enumerate(zip(*columns.values(), strict=True), 1)
    ]


def _promise(result: Fields) -> Fields:
    if (bids := result.get("bid_prices")) is None:
        return result
    return result | {
        "bid_prices": [_without(bid, "curve") for bid in bids],
        "bid_curves": [
            {"lot": bid["lot"], "quantity": quantity, "worth": worth}
            for bid in bids
            for quantity, worth in bid["curve"]
        ],
    }


def _procurement(result: Fields) -> Fields:
    quantiles = result["cost_quantiles"]
    return _without(result, "interval") | {
        "objective_interval": result["interval"],
        "cost_quantiles": [
            {"percent": 100 * step / (len(quantiles) - 1), "cost": cost}
            for step, cost in enumerate(quantiles)
        ],
        "unsourced": [{"material": material} for material in result["unsourced"]],
        "warnings": [{"warning": warning} for warning in result["warnings"]],
    }


def _forecast(result: Fields) -> Fields:
    unknown = result.get("unknown_regions")
    return result | {
        "series": [
            _without(series, "mean", "sd", "demand")
            | _without(series.get("demand", {}), "mean", "sd", "distribution")
            for series in result["series"]
        ],
        **({"unknown_regions": [{"region": name} for name in unknown]} if unknown else {}),
        "periods": [
            {"series": series["id"]} | row
            for series in result["series"]
            for row in _by_period(mean=series["mean"], sd=series["sd"])
        ],
    }


def _replenishment(result: Fields) -> Fields:
    if "products" not in result:
        return _replenished(result)
    tables: dict[str, list[Fields]] = defaultdict(list, products=[])
    for product in result["products"]:
        fields, owner = _replenished(_without(product, "id")), {"product": product["id"]}
        lists = [name for name in _flatten(fields) if isinstance(fields.get(name), list)]
        tables["products"].append(owner | _without(fields, *lists))
        for name in lists:
            tables[name] += [owner | row for row in fields[name]]
    return result | tables


def _replenished(product: Fields) -> Fields:
    simulated = product["simulated"]
    by_period = ("service", "service_interval", "fill_rate_by_period", "waste_by_period")
    return _without(product, "simulated") | {
        **_without(simulated, "stock", *by_period),
        "periods": _by_period(
            **{name.removesuffix("_by_period"): simulated[name] for name in by_period}
        ),
        "stock": [
            {"period": period, "age": age, "quantity": quantity}
            for period, by_age in enumerate(simulated["stock"], 1)
            for age, quantity in enumerate(by_age)
            if quantity
        ],
    }


UNNESTING: dict[str, Callable[[Fields], Fields]] = {
    "promise": _promise,
    "replenishment": _replenishment,
    "procurement": _procurement,
    "forecast": _forecast,
}
"""For the models whose results have lists within lists, or lists of plain values."""
