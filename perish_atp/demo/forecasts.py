"""The demo's forecasts. They follow the weekday only, so an estimate from sales has news."""

from datetime import date, timedelta

from odoo.models import BaseModel

from . import catalogue
from .season import Season

FORECAST_DAYS = 28
SPREAD = 0.15


def make_forecasts(product: BaseModel, warehouse: BaseModel, daily: int, estimated: bool) -> None:
    """A forecast run replaces those that are `estimated`, and leaves the typed ones."""
    today = warehouse._perish_today()
    days = [today + timedelta(ahead) for ahead in range(FORECAST_DAYS)]
    _store(product, warehouse, {day: catalogue.usual_demand(daily, day) for day in days}, estimated)


def make_past_forecasts(product: BaseModel, warehouse: BaseModel, season: Season) -> None:
    days = [season.first_day + timedelta(number) for number in range(catalogue.SALES_DAYS)]
    _store(product, warehouse, {day: season.expected(day) for day in days}, estimated=True)


def _store(
    product: BaseModel, warehouse: BaseModel, means: dict[date, float], estimated: bool
) -> None:
    shared = {"product_id": product.id, "warehouse_id": warehouse.id, "estimated": estimated}
    product.env["perish.forecast"].create(
        [
            shared | {"date": day, "mean": round(mean), "spread": round(mean * SPREAD)}
            for day, mean in means.items()
        ]
    )
