from collections.abc import Iterator
from datetime import date

from odoo.fields import Domain
from odoo.models import BaseModel

from ..base import Json, Planner
from ..schema import forecast as schema
from .holidays import all_entries, store_holidays
from .regions import address_of, region_of
from .request import ForecastRequest, subtype_series_id
from .subtypes import daily_shares

RECENT_DAYS = 28
DAYS_IN_PART = 6000  # Of all products together, applied in one transaction.


class ForecastPlanner(Planner):
    model = "forecast"
    has_methods = False
    sent: schema.Request
    horizon_factor = 2  # Plans read forecasts beyond their own horizon.

    def request(self) -> tuple[schema.Request, Json]:
        request = ForecastRequest(self)
        return request.build(), request.basis

    def quality(self, result: schema.Result) -> str:
        return self.env._("Tested on the last weeks' sales")

    def remark(self) -> str | bool:
        return self.run.estimate_note

    def propose(self, result: schema.Result) -> None:
        found, basis = {series["id"]: series for series in result["series"]}, self.run.basis
        products = (series for series in self.sent["series"] if series["id"] in basis)
        rows = self.add_rows(
            "perish.run.estimate", (self._row(sent, found, *basis[sent["id"]]) for sent in products)
        )
        for row, forecasts in self._forecasts(rows).items():
            row._compare(forecasts, self.days)
        self._store_holidays(result)
        self.run.estimate_note = " ".join(dict.fromkeys(self._notes(result))) or False

    def apply(self) -> bool:
        rows = self.run.estimate_ids.filtered(lambda row: row.status == "proposed")
        rows.filtered(lambda row: not row.accepted).status = "declined"
        rows = rows.filtered("accepted")
        part = rows[: max(DAYS_IN_PART // self.run.horizon, 1)]
        part.fetch(["days"])
        old, new = [], []
        for row, forecasts in self._forecasts(part).items():
            today = row.warehouse_id._perish_today()
            coming = forecasts.filtered(lambda forecast, today=today: forecast.date >= today)
            typed = coming.filtered(lambda f: not (f.estimated or self.run.replace_typed))
            old += (coming - typed).ids
            new += [vals for vals in row._forecasts(self.days, typed) if vals["date"] >= today]
        self.env["perish.forecast"].browse(old).unlink()
        self._adjust(self.env["perish.forecast"].create(new))
        part.status = "applied"
        return part == rows

    def _adjust(self, forecasts: BaseModel) -> None:
        coming = ("kind", "=", "adjustment"), ("date_to", ">=", self.run.first_day)
        for entry in all_entries(self.run.company_id, *coming):
            entry._forecasts(Domain("id", "in", forecasts.ids))._adjust(add=entry)

    def _row(
        self,
        sent: schema.Series,
        found: dict[str, schema.Estimate],
        product_id: int,
        warehouse_id: int,
        usual: dict[str, float] | None = None,
    ) -> Json:
        """A run from before the upgrade has no shares, and its result no `demand`."""
        series, recent, usual = found[sent["id"]], sent["history"][-RECENT_DAYS:], usual or {}
        names = {subtype: subtype_series_id(sent["id"], subtype) for subtype in usual}
        means = {subtype: found[name]["mean"] for subtype, name in names.items() if name in found}
        days: Json = {"sold": recent, "mean": series["mean"], "sd": series["sd"]}
        days["shares"] = daily_shares(usual, means, self.run.horizon)
        if demand := series.get("demand"):
            days["shape"] = {"skew": demand["skew"], "correlation": demand["correlation"]}
        return {
            "product_id": product_id,
            "warehouse_id": warehouse_id,
            "subtype_ids": self.env["perish.subtype"].browse(map(int, usual)).exists().ids,
            "method": series["method"],
            "tested_days": series["tested_days"] if series["error"] is not None else 0,
            "error": series["error"],
            "naive_error": series["naive_error"],
            "sold": sum(recent) / len(recent),
            "estimated": sum(series["mean"]) / self.run.horizon,
            "days": days,
        }

    def _store_holidays(self, result: schema.Result) -> None:
        asked = {series.get("region") for series in self.sent["series"]}
        first = self.day(1 - max(len(series["history"]) for series in self.sent["series"]))
        for warehouse in self.warehouses:
            if not (region := region_of(warehouse)) or region in asked:
                found = (day for day in result.get("holidays", ()) if day["region"] == region)
                names = {date.fromisoformat(day["date"]): day["name"] for day in found}
                store_holidays(warehouse, names, first, self.last_day)

    def _notes(self, result: schema.Result) -> Iterator[str]:
        env = self.env
        if stopped := self.run._stop_note(result.get("stopped")):
            yield stopped
        for warehouse in self.run.estimate_ids.warehouse_id:
            if not (region := region_of(warehouse)):
                yield env._(
                    "%s has no country in its address, so public holidays are left out.",
                    self.run.company_id.name,
                )
            elif region in result.get("unknown_regions", ()):
                yield env._(
                    "The public holidays of %s are unknown. Enter them in the demand calendar.",
                    address_of(warehouse).country_id.name,
                )
        promoted = [
            period
            for series in self.sent["series"]
            for period in series.get("events", {}).get("promotion", ())
        ]
        if promoted and 0 < min(promoted) <= self.run.horizon:
            yield env._(
                "The calendar has no past promotion to learn from, so the coming ones get no lift. "
                "Enter past ones, or add an adjustment."
            )

    def _forecasts(self, rows: BaseModel) -> dict[BaseModel, BaseModel]:
        """Each row's forecasts within the horizon, as they are now."""
        forecasts = self.env["perish.forecast"].search_fetch(
            [
                ("product_id", "in", rows.product_id.ids),
                ("warehouse_id", "in", rows.warehouse_id.ids),
                ("date", ">=", self.run.first_day),
                ("date", "<=", self.last_day),
            ]
        )
        found = forecasts.grouped(lambda forecast: (forecast.product_id, forecast.warehouse_id))
        return {r: found.get((r.product_id, r.warehouse_id), forecasts.browse()) for r in rows}
