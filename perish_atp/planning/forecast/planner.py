from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ...rules.days import end_of, start_of
from ..base import Json, Planner, solver_id
from ..demand import Key
from ..schema import forecast as schema

RECENT_DAYS = 28


class ForecastPlanner(Planner):
    model = "forecast"
    has_methods = False
    sent: schema.Request
    horizon_factor = 2  # Plans read forecasts beyond their own horizon.

    def request(self) -> tuple[schema.Request, Json]:
        first = self.run.first_day - timedelta(self.run.history_days)
        days = [first + timedelta(ahead) for ahead in range(self.run.history_days)]
        sold: dict[Key, dict[date, float]] = defaultdict(lambda: defaultdict(float))
        for key, day, quantity in self._sales(first, days[-1]):
            if first <= day <= days[-1]:
                sold[key][day] += quantity
        if not sold:
            raise UserError(
                self.env._("No perishable goods were sold in the last %s days.", len(days))
            )
        series: list[schema.Series] = [
            {"id": solver_id(*key), "history": [round(max(by_day[day], 0), 6) for day in days]}
            for key, by_day in sold.items()
        ]
        basis = {solver_id(*key): [record.id for record in key] for key in sold}
        return {"horizon": self.run.horizon, "series": series}, basis

    def quality(self, result: schema.Result) -> str:
        return self.env._("Tested on the last weeks' sales")

    def propose(self, result: schema.Result) -> None:
        history = {series["id"]: series["history"] for series in self.sent["series"]}
        rows = self.add_rows(
            "perish.run.estimate",
            (self._row(series, history[series["id"]]) for series in result["series"]),
        )
        for row, forecasts in self._forecasts(rows).items():
            row._compare(forecasts, self.days)

    def apply(self) -> bool:
        rows = self.run.estimate_ids
        rows.filtered(lambda row: not row.accepted).status = "declined"
        new = []
        for row, forecasts in self._forecasts(rows.filtered("accepted")).items():
            today = row.warehouse_id._perish_today()
            kept = set() if self.run.replace_typed else forecasts._typed_days()
            kept |= {day for day in self.days if day < today}
            forecasts.filtered(lambda forecast, kept=kept: forecast.date not in kept).unlink()
            new += [values for values in row._forecasts(self.days) if values["date"] not in kept]
            row.status = "applied"
        self.env["perish.forecast"].create(new)
        return True

    def _sales(self, first: date, last: date) -> Iterator[tuple[Key, date, float]]:
        """What was ordered, served or not, by its day of dispatch."""
        lines = self.env["sale.order.line"]
        scope = [
            ("state", "=", "sale"),
            ("product_id.perish_is_perishable", "=", True),
            ("product_id.active", "=", True),
            ("warehouse_id", "in", self.warehouses.ids),
        ]
        dated = [("perish_ship_date", ">=", first), ("perish_ship_date", "<=", last)]
        goods, total = ["product_id", "warehouse_id", "product_uom_id"], ["product_uom_qty:sum"]
        groups = lines._read_group([*scope, *dated], [*goods, "perish_ship_date:day"], total)
        # Lines from before the product had subtypes have no day of their own.
        groups += [
            (product, warehouse, unit, warehouse._perish_day(_due(order)), quantity)
            for product, warehouse, unit, order, quantity in lines._read_group(
                [*scope, ("perish_ship_date", "=", False), *_due_within(first, last)],
                [*goods, "order_id"],
                total,
            )
        ]
        for product, warehouse, unit, day, quantity in groups:
            converted = unit._compute_quantity(quantity, product.uom_id, round=False)
            yield (product, warehouse), day, converted

    def _row(self, series: schema.Estimate, history: list[float]) -> Json:
        product_id, warehouse_id = self.run.basis[series["id"]]
        recent = history[-RECENT_DAYS:]
        return {
            "product_id": product_id,
            "warehouse_id": warehouse_id,
            "method": series["method"],
            "tested_days": series["tested_days"] if series["error"] is not None else 0,
            "error": series["error"],
            "naive_error": series["naive_error"],
            "sold": sum(recent) / len(recent),
            "estimated": sum(series["mean"]) / self.run.horizon,
            "days": {"sold": recent, "mean": series["mean"], "sd": series["sd"]},
        }

    def _forecasts(self, rows: BaseModel) -> dict[BaseModel, BaseModel]:
        """Each row's forecasts within the horizon, as they are now."""
        forecasts = self.env["perish.forecast"].search(
            [
                ("product_id", "in", rows.product_id.ids),
                ("warehouse_id", "in", rows.warehouse_id.ids),
                ("date", ">=", self.run.first_day),
                ("date", "<=", self.last_day),
            ]
        )
        found = forecasts.grouped(lambda forecast: (forecast.product_id, forecast.warehouse_id))
        return {r: found.get((r.product_id, r.warehouse_id), forecasts.browse()) for r in rows}


def _due(order: BaseModel) -> datetime:
    return order.commitment_date or order.effective_date or order.date_order


def _due_within(first: date, last: date) -> list[object]:
    """A day wider on each side, to allow for any time zone."""
    since, until = start_of(first - timedelta(1), "UTC"), end_of(last + timedelta(1), "UTC")
    dates = ("commitment_date", "effective_date", "date_order")
    recent = [(f"order_id.{name}", ">=", since) for name in dates]
    return [("order_id.date_order", "<=", until), "|", "|", *recent]
