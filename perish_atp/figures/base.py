"""The shapes of figures. All their text is plain, and already translated and formatted."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from math import ceil
from typing import Any, Literal

from odoo.api import Environment
from odoo.models import BaseModel
from odoo.tools import formatLang

from ..promising import wording

Figure = dict[str, Any]
Style = Literal["bar", "line", "dashed", "points"]
Tone = Literal["main", "other", "muted", "good", "bad", "ripeness", "each"]

MAX_AGE_GROUPS = 6


def series(name: str, values: Iterable[float | None], style: Style, tone: Tone) -> Figure:
    """Series in the tone `ripeness` go from green to red, and those in `each` get a colour each."""
    rounded = [None if value is None else round(value, 2) for value in values]
    return {"name": name, "values": rounded, "style": style, "tone": tone}


def chart(
    title: str, labels: Sequence[str], *shown: Figure, unit: str = "", **options: Any
) -> Figure:
    """Options: `stacked`, `wide`, `y_min`, `y_max`, and `floating` to start the axis off 0."""
    return {"title": title, "labels": list(labels), "series": list(shown), "unit": unit, **options}


def table(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[str]], **options: Any
) -> Figure:
    """Options: a `wide` table, and a `note` below it."""
    return {"title": title, "columns": list(columns), "rows": [list(r) for r in rows], **options}


def day_labels(env: Environment, first: date, count: int) -> list[str]:
    return [wording.day(env, first + timedelta(ahead)) for ahead in range(count)]


def daily_totals(rows: BaseModel, field: str, first: date, count: int) -> list[float]:
    totals = [0.0] * count
    for row in rows:
        totals[(row.date - first).days] += row[field]
    return totals


def quantity(env: Environment, value: float) -> str:
    """An expected quantity, with a decimal only below 100."""
    return formatLang(env, value, digits=0 if abs(value) >= 100 or round(value, 1) % 1 == 0 else 1)


def money(record: BaseModel, amount: float) -> str:
    return formatLang(record.env, amount, currency_obj=record.currency_id)


def percent(env: Environment, share: float) -> str:
    return f"{formatLang(env, 100 * share, digits=1)}%"


def stock_by_age(
    env: Environment, labels: Sequence[str], by_age: Mapping[int, Sequence[float]], unit: str
) -> Figure:
    """`by_age` gives each age's stock by day. Many ages are pooled into a few groups."""
    span = max(by_age, default=0) + 1
    width = ceil(span / MAX_AGE_GROUPS)
    groups = []
    for youngest in range(0, span, width):
        ages = range(youngest, min(youngest + width, span))
        days = [by_age[age] for age in ages if age in by_age] or [[0.0] * len(labels)]
        name = f"{ages[0]}–{ages[-1]}" if len(ages) > 1 else str(youngest)
        values = map(sum, zip(*days, strict=True))
        groups.append(series(env._("Age %s", name), values, "bar", "ripeness"))
    title = env._("Expected stock each evening, by age in days")
    return chart(title, labels, *groups, unit=unit, stacked=True)
