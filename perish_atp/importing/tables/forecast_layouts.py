"""Recognises a table of forecasts: one a row, or with days or products across the top."""

from collections.abc import Iterator

from .cells import Fault, Problem, Row, fold
from .headings import FORECASTS, PRODUCT_ROLES
from .layout import Layout
from .parsing import day_readings


def layouts(top: list[Row]) -> Iterator[Layout]:
    """The possible layouts, the surest first, so that a title is not taken for the headings."""
    for recognise in (_long, _days_across, _products_across, _cross_table):
        for headings, below in zip(top, [*top[1:], {}], strict=False):
            if layout := recognise(headings, below):
                yield layout


def _day_column(headings: Row, below: Row) -> dict[str, int]:
    """Of the columns headed as days, the only one with a date under it."""
    dated = [
        cell
        for column, cell in headings.items()
        if FORECASTS.role_of(cell) == "day" and _is_day(below, column)
    ]
    if len(dated) > 1:
        raise Problem(Fault.REPEATED_HEADING, dated[1], (dated[0].text,))
    return {"day": dated[0].column} if dated else {}


def _is_day(row: Row, column: int) -> bool:
    return column in row and bool(day_readings(row[column].value))


def _long(headings: Row, below: Row) -> Layout | None:
    roles = FORECASTS.columns(headings)
    if roles.keys() >= {"day", "quantity"} and roles.keys() & PRODUCT_ROLES:
        return Layout("long", headings, roles | _day_column(headings, below))
    return None


def _days_across(headings: Row, below: Row) -> Layout | None:
    roles = FORECASTS.columns(headings)
    return _with_days(headings, roles) if roles.keys() & PRODUCT_ROLES else None


def _with_days(headings: Row, roles: dict[str, int]) -> Layout | None:
    # A misspelt day counts as one, so that it is reported and not passed over.
    days = tuple(
        column
        for column, cell in headings.items()
        if column not in roles.values()
        and (_is_day(headings, column) or cell.text[:1].isdigit() or cell.text[-1:].isdigit())
        and "total" not in fold(cell.text)
    )
    if not any(_is_day(headings, column) for column in days):
        return None
    roles = {role: column for role, column in roles.items() if role not in ("day", "quantity")}
    return Layout("days_across", headings, roles, days)


def _products_across(headings: Row, below: Row) -> Layout | None:
    roles = FORECASTS.columns(headings)
    if "day" not in roles or roles.keys() & {"quantity", *PRODUCT_ROLES}:
        return None
    day = _day_column(headings, below)
    return _with_products(headings, roles | day) if day else None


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
    roles = FORECASTS.columns(rest)
    if roles.keys() & {"day", "quantity", *PRODUCT_ROLES} or max(rest, default=0) < max(below):
        return None
    days = [column for column in rest if _is_day(rest, column)]
    if _is_day(below, corner) and not days and not _is_day(headings, corner):
        return _with_products(rest, roles | {"day": corner})
    if len(days) > len(rest) / 2 and not any(_is_day(below, column) for column in days[:1]):
        return _with_days(rest, roles | {"product": corner})
    return None
