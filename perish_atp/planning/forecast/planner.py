from datetime import timedelta

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..base import Json, Planner, solver_id
from ..schema import forecast as schema
from .history import read_history

RECENT_DAYS = 28


class ForecastPlanner(Planner):
    model = "forecast"
    has_methods = False
    sent: schema.Request
    horizon_factor = 2  # Plans read forecasts beyond their own horizon.

    def request(self) -> tuple[schema.Request, Json]:
        first = self.run.first_day - timedelta(self.run.history_days)
        sold = read_history(self.warehouses, first, self.run.first_day - timedelta(1))
        if not sold:
            raise UserError(
                self.env._(
                    "No perishable goods were sold in the last %s days.", self.run.history_days
                )
            )
        series: list[schema.Series] = [
            {"id": solver_id(*key), "history": history.total} for key, history in sold.items()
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
