import datetime
import math
from collections import defaultdict
from typing import Any

from odoo import Command, api, fields, models
from odoo.api import Self

PLACE = ("product_id", "subtype_id", "warehouse_id", "date")
REQUIRED = frozenset({"product_id", "warehouse_id", "date", "mean"})


class PerishForecast(models.Model):
    """Expected demand on one day, orders already placed included."""

    _name = "perish.forecast"
    _description = "Demand Forecast"
    _inherit = ["perish.guard.mixin"]
    _order = "date, product_id, id"
    _rec_name = "product_id"
    _check_company_auto = True
    _perish_owner_fields = frozenset({"warehouse_id"})

    product_id = fields.Many2one(
        "product.product",
        required=True,
        index=True,
        ondelete="cascade",
        check_company=True,
        domain=[("perish_is_perishable", "=", True)],
    )
    subtype_id = fields.Many2one(
        "perish.subtype",
        ondelete="cascade",
        domain="[('product_id', '=', product_id)]",
        help="A product's demand on a day is the sum of its rows, with and without a subtype.",
    )
    warehouse_id = fields.Many2one(
        "stock.warehouse",
        required=True,
        ondelete="cascade",
        default=lambda self: self.env.company._perish_first_warehouse().id,
    )
    company_id = fields.Many2one(related="warehouse_id.company_id", store=True, precompute=True)
    date = fields.Date(
        "Day",
        required=True,
        index=True,
        default=lambda self: self.env.company._perish_first_warehouse()._perish_today(),
    )
    mean = fields.Float("Expected Demand", required=True, digits="Product Unit")
    spread = fields.Float(
        digits="Product Unit",
        aggregator=None,
        help="The standard deviation of the demand. Leave it at zero if demand is known.",
    )
    base_mean = fields.Float(
        "Before Adjustment",
        readonly=True,
        digits="Product Unit",
        help="The estimate or typed figure beneath the calendar's adjustments.",
    )
    base_spread = fields.Float(
        "Spread Before Adjustment", readonly=True, digits="Product Unit", aggregator=None
    )
    adjustment_ids = fields.Many2many(
        "perish.calendar.entry", string="Adjustments", copy=False, context={"active_test": False}
    )
    skew = fields.Float(
        aggregator=None, help="How far the spread leans towards high demand. Estimates set it."
    )
    correlation = fields.Float(
        aggregator=None,
        help="How far a day above its forecast is followed by another, from 0 to below 1.",
    )
    uom_id = fields.Many2one(related="product_id.uom_id")
    estimated = fields.Boolean(
        copy=False, help="From sales history, and not changed by anybody since."
    )

    _amounts_positive = models.Constraint(
        "CHECK(mean >= 0 AND spread >= 0 AND mean < 1e12 AND spread < 1e12)",
        "Demand and its spread must be zero or more, and less than a trillion.",
    )
    _shape_range = models.Constraint(
        "CHECK(skew BETWEEN 0 AND 10 AND correlation >= 0 AND correlation < 1)",
        "The skew is between 0 and 10, and the correlation from 0 to below 1.",
    )
    _day_unique = models.UniqueIndex(
        "(product_id, COALESCE(subtype_id, 0), warehouse_id, date)",
        "There is already a forecast for this product, subtype, warehouse and day.",
    )

    @api.constrains("product_id", "subtype_id")
    def _check_subtype(self) -> None:
        for forecast in self.filtered("subtype_id"):
            forecast.subtype_id._check_is_of(forecast.product_id)

    @api.model_create_multi
    def create(self, vals_list: list[dict[str, Any]]) -> Self:
        vals_list = [
            vals if vals.keys() >= REQUIRED else self._add_missing_default_values(vals)
            for vals in vals_list
        ]
        self.env["perish.past.forecast"]._keep(map(_day_of, vals_list))
        self._make_room([vals for vals in vals_list if not vals.get("estimated")])
        return super().create([{**vals, **_unadjusted(vals)} for vals in vals_list])

    def write(self, vals: dict[str, Any]) -> bool:
        if vals.keys() & {*PLACE, "mean", "spread"}:
            self._keep_past()
            for row in self.filtered("adjustment_ids"):  # A typed figure overrides adjustments.
                shown = _unadjusted({"mean": row.mean, "spread": row.spread})
                row._store({**shown, "adjustment_ids": [Command.clear()]})
        if vals.keys() & set(PLACE):
            moved = [{**row, **vals} for row in self.read([*PLACE, "mean"], load=None)]
            self.env["perish.past.forecast"]._keep(map(_day_of, moved))
            self._make_room(moved)
        return super().write({"estimated": False, **vals, **_unadjusted(vals)})

    def unlink(self) -> bool:
        self.exists()._keep_past()
        return super().unlink()

    def action_estimate(self) -> dict[str, Any]:
        return self.env["perish.run"]._start_and_open("forecast", self.warehouse_id.browse())

    def _typed_days(self) -> set[datetime.date]:
        return {forecast.date for forecast in self if not forecast.estimated}

    def _keep_past(self) -> None:
        days = ((row.product_id.id, row.warehouse_id.id, row.date) for row in self)
        self.env["perish.past.forecast"]._keep(days)

    def _store(self, vals: dict[str, Any]) -> None:
        """Write without the row counting as typed."""
        super().write(vals)

    def _adjust(self, add: models.Model | None = None, remove: models.Model | None = None) -> None:
        """Link or unlink an adjustment, and compute the mean and spread from the base ones."""
        self._keep_past()
        for entries, rows in self.grouped("adjustment_ids").items():
            entries = entries | add if add else entries - (remove or entries.browse())
            rows._store({"adjustment_ids": [Command.set(entries.ids)]})
            factor = math.prod(1 + entry.percent / 100 for entry in entries)
            for row in rows:
                row._store({"mean": row.base_mean * factor, "spread": row.base_spread * factor})

    def _make_room(self, typed: list[dict[str, Any]]) -> None:
        """Take from the estimates what these new typed rows cover, as a day's rows add up."""
        days: dict[tuple[Any, ...], dict[int, float]] = defaultdict(dict)
        for vals in typed:
            days[_day_of(vals)][vals.get("subtype_id") or 0] = float(vals.get("mean") or 0)
        if not days:
            return
        names, values = ("product_id", "warehouse_id", "date"), zip(*days, strict=True)
        near = [(name, "in", list(set(some))) for name, some in zip(names, values, strict=True)]
        covered = []
        for row in self.search([*near, ("estimated", "=", True), ("id", "not in", self.ids)]):
            if means := days.get((row.product_id.id, row.warehouse_id.id, row.date)):
                if not (part := self._part_left(row.subtype_id, row.product_id, row.mean, means)):
                    covered.append(row.id)
                elif part < 1:
                    mean, spread = row.base_mean * part, row.base_spread * math.sqrt(part)
                    row._store({"base_mean": mean, "base_spread": spread})
                    row._adjust()
        self.browse(covered).unlink()

    @api.model
    def _part_left(
        self, subtype: models.Model, product: models.Model, mean: float, typed: dict[int, float]
    ) -> float:
        """The part of an estimate that stays beside a day's typed means, which go by subtype id."""
        if not typed:
            return 1.0
        if 0 in typed or typed.keys() >= set((subtype or product._perish_subtypes()).ids):
            return 0.0
        if subtype:
            return 1.0
        return max(1 - sum(typed.values()) / mean, 0.0) if mean else 0.0


def _day_of(vals: dict[str, Any]) -> tuple[Any, ...]:
    return vals.get("product_id"), vals.get("warehouse_id"), fields.Date.to_date(vals.get("date"))


def _unadjusted(vals: dict[str, Any]) -> dict[str, Any]:
    return {f"base_{name}": vals[name] for name in ("mean", "spread") if name in vals}
