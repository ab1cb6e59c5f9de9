"""Recognises a table of forecasts: one a row, or with days or products across the top."""

from collections.abc import Iterator
from dataclasses import replace

from .cells import Fault, Problem, Row, fold
from .headings import FORECASTS, PRODUCT_ROLES
from .layout import Layout
from .parsing import calendar_words, day_readings
from .period_labels import period_of, stated

# The first of these that a table has dates its rows: "Week" beside "Date" is only a help to read.
PERIOD_ROLES = ("day", "week_start", "week_end", "week", "month", "period")


def layouts(top: list[Row]) -> Iterator[Layout]:
    """The possible layouts, the surest first, so that a title is not taken for the headings."""
    for recognise in (_long, _days_across, _products_across, _cross_table):
        for headings, below in zip(top, [*top[1:], {}], strict=False):
            if layout := recognise(headings, below):
                yield layout


def _roles(headings: Row) -> dict[str, int]:
    """The column that dates the rows is their "day", even if it holds weeks or months."""
    roles = FORECASTS.columns(headings)
    dating = [roles.pop(role) for role in PERIOD_ROLES if role in roles]
    return roles | {"day": dating[0]} if dating else roles


def _day_column(headings: Row, below: Row) -> dict[str, int]:
    """Of the columns headed as days, the only one with a date under it."""
    dated = [
        cell
        for column, cell in headings.items()
        if FORECASTS.role_of(cell) == "day" and _is_date(below, column)
    ]
    if len(dated) > 1:
        raise Problem(Fault.REPEATED_HEADING, dated[1], (dated[0].text,))
    return {"day": dated[0].column} if dated else {}


def _is_date(row: Row, column: int) -> bool:
    return column in row and bool(day_readings(row[column].value))


def _is_period(row: Row, column: int, period: str | None = None) -> bool:
    return column in row and bool(period_of(row[column].value, period))


def _long(headings: Row, below: Row) -> Layout | None:
    roles = _roles(headings)
    if roles.keys() >= {"day", "quantity"} and roles.keys() & PRODUCT_ROLES:
        return Layout("long", headings, roles | _day_column(headings, below))
    return None


def _days_across(headings: Row, below: Row) -> Layout | None:
    roles = _roles(headings)
    return _with_days(headings, roles) if roles.keys() & PRODUCT_ROLES else None


def _with_days(headings: Row, roles: dict[str, int], period: str | None = None) -> Layout | None:
    # A misspelt day counts as one, so that it is reported and not passed over.
    days = tuple(
        column
        for column, cell in headings.items()
        if column not in roles.values()
        and (_is_period(headings, column) or cell.text[:1].isdigit() or cell.text[-1:].isdigit())
        and "total" not in fold(cell.text)
    )
    # Among other weekdays, "Mar" is a Spanish Tuesday.
    weekdays = sum(fold(cell.text).rstrip(".") in calendar_words()[1] for cell in headings.values())
    if weekdays > 2 or not any(_is_period(headings, column, period) for column in days):
        return None
    roles = {role: column for role, column in roles.items() if role not in ("day", "quantity")}
    return Layout("days_across", headings, roles, days)


def _products_across(headings: Row, below: Row) -> Layout | None:
    roles = _roles(headings)
    if "day" not in roles or roles.keys() & {"quantity", *PRODUCT_ROLES}:
        return None
    roles |= _day_column(headings, below)
    is_dated = _is_period(below, roles["day"], stated(headings[roles["day"]]))
    # With dates across too, what looked like a week's number is a product's code.
    if not is_dated or any(_is_date(headings, column) for column in headings):
        return None
    return _with_products(headings, roles)


def _with_products(headings: Row, roles: dict[str, int]) -> Layout | None:
    products = tuple(
        column
        for column, cell in headings.items()
        if column != roles["day"] and not FORECASTS.role_of(cell) and fold(cell.text) != "weekday"
    )
    return Layout("products_across", headings, roles, products) if products else None


def _cross_table(headings: Row, below: Row) -> Layout | None:
    """A cross table whose first column has no heading, or one such as "Row Labels"."""
    if not below or len(below) < 2:
        return None
    corner = min(below)
    rest = {column: cell for column, cell in headings.items() if column > corner}
    roles, period = _roles(rest), stated(headings.get(corner))
    if roles.keys() & {"day", "quantity", *PRODUCT_ROLES} or max(rest, default=0) < max(below):
        return None
    # A product may be called W1 or May, so a full date outweighs the name of a period.
    is_across = _is_date if _is_date(below, corner) else _is_period
    days = [column for column in rest if is_across(rest, column)]
    if _is_period(below, corner) and not days and not _is_period(headings, corner):
        layout = _with_products(rest, roles | {"day": corner})
    else:
        days = [column for column in rest if _is_period(rest, column, period)]
        if len(days) <= len(rest) / 2 or _is_date(below, days[0]):
            return None
        layout = _with_days(rest, roles | {"product": corner}, period)
    return layout and replace(layout, corner=headings.get(corner))
