"""The components that the latest production plan, or confirmed manufacturing orders, lack."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import Any

from odoo import fields
from odoo.models import BaseModel
from odoo.tools import groupby

from ...promising import wording
from ...rules.days import end_of, start_of
from .card import MAX_ITEMS, Action, Card, Item, Summary
from .runs import WITH_PLAN, latest, recent_runs

Key = tuple[BaseModel, BaseModel]  # A product and a warehouse.


@dataclass(frozen=True)
class Shortage:
    product: BaseModel
    warehouse: BaseModel
    quantity: float
    day: date
    run: BaseModel  # Empty if confirmed orders need it.


class MissingMaterials(Card):
    model = "perish.missing.material"

    def summary(self) -> Summary:
        env, values = self.env, {row: self._cost(row) for row in self._shortages()}
        if not values:
            return Summary("", env._("Confirmed orders and the latest plan lack no materials."))
        largest = sorted(values, key=lambda row: (-values[row], row.day))[:MAX_ITEMS]
        return Summary(
            env._("Review Materials"),
            count=len(values),
            value=sum(values.values()),
            caption=env._("at cost"),
            items=[self._shortage(row, values[row]) for row in largest],
        )

    def action(self, title: str) -> Action:
        rows = self.env[self.model].create(
            [
                {
                    "product_id": row.product.id,
                    "warehouse_id": row.warehouse.id,
                    "quantity": row.quantity,
                    "date": row.day,
                    "run_id": row.run.id,
                    "value": self._cost(row),
                }
                for row in self._shortages()
            ]
        )
        return self._narrowed("action_missing_materials", title, [("id", "in", rows.ids)])

    def _shortages(self) -> list[Shortage]:
        """A plan's orders may have been confirmed since, so the larger figure counts."""
        rows = sorted([*self._of_plans(), *self._of_orders()], key=lambda row: row.quantity)
        largest = {(row.product, row.warehouse): row for row in rows}.values()
        return [row for row in largest if row.product.uom_id.compare(row.quantity, 0) > 0]

    def _of_plans(self) -> Iterator[Shortage]:
        """Less what has been ordered for the plan's days since it was made."""
        plans = recent_runs(self.env).filtered(
            lambda run: run.kind == "production" and run.state in WITH_PLAN
        )
        planned = self.env["stock.warehouse"]
        for run in latest(plans):
            short = [("run_id", "=", run.id), ("missing", ">", 0)]
            short.append(("warehouse_id", "not in", planned.ids))
            planned |= run.warehouse_id
            if not (rows := self.env["perish.run.component"].search(short)):
                continue
            since = [("create_date", ">=", max(rows.mapped("create_date")))]
            since.append(("state", "!=", "cancel"))
            zone = self.company._perish_first_warehouse()._perish_zone()
            end = start_of(run.first_day + timedelta(run.horizon), zone)
            bought = self._bought(rows.product_id, [*since, ("date_planned", "<", end)], run)
            made = self._made(rows.product_id, [*since, ("date_start", "<", end)], run)
            for row in rows:
                key = (row.product_id, row.warehouse_id)
                rest = row.missing - bought.get(key, 0) - made.get(key, 0)
                yield Shortage(*key, rest, row.missing_from, run)

    def _of_orders(self) -> Iterator[Shortage]:
        """The largest deficit within the planning horizon, dated on the first day with any."""
        end = fields.Datetime.now() + timedelta(self.company.perish_horizon)
        needs = [
            ("company_id", "=", self.company.id),
            ("raw_material_production_id", "!=", False),
            ("state", "in", ("waiting", "confirmed", "partially_available")),
            ("product_id.is_storable", "=", True),
            ("warehouse_id", "!=", False),
            ("date", "<=", end),
        ]
        read = ["warehouse_id", "product_id", "product_qty", "date"]
        moves = self.env["stock.move"].search_fetch(needs, read, order="date")
        for warehouse, own in moves.grouped("warehouse_id").items():
            needed: dict[BaseModel, float] = defaultdict(float)
            lacking: dict[BaseModel, dict[date, float]] = defaultdict(dict)
            for day, due in groupby(own, partial(_day_needed, warehouse._perish_today())):
                products = self.env["product.product"].union(*(move.product_id for move in due))
                for move in due:
                    needed[move.product_id] += move.product_qty
                for product, balance in self._balances(products, warehouse, day).items():
                    if product.uom_id.compare(balance, 0) < 0:
                        lacking[product][day] = min(needed[product], -balance)
            for product, days in lacking.items():
                yield Shortage(
                    product, warehouse, max(days.values()), min(days), self.env["perish.run"]
                )

    def _balances(
        self, products: BaseModel, warehouse: BaseModel, day: date
    ) -> dict[BaseModel, float]:
        """Odoo's forecast for the end of the day, with requests for quotation counted."""
        end = end_of(day, warehouse._perish_zone())
        asked = [("state", "in", ("draft", "sent", "to approve")), ("date_planned", "<=", end)]
        coming = self._bought(products, asked, self.env["perish.run"])
        return {
            product: product.virtual_available + coming.get((product, warehouse), 0)
            for product in products.with_context(warehouse_id=warehouse.id, to_date=end)
        }

    def _bought(self, products: BaseModel, domain: list[Any], but: BaseModel) -> dict[Key, float]:
        # Those who make goods cannot open purchases, but must not be told to order them again.
        lines = self.env["purchase.order.line"].sudo()
        own = [("product_id", "in", products.ids), ("order_id.perish_run_id", "not in", but.ids)]
        totals: dict[Key, float] = {}
        for line in lines.search([*domain, *own, ("company_id", "=", self.company.id)]):
            key = (line.product_id, line.order_id.picking_type_id.warehouse_id)
            totals[key] = totals.get(key, 0) + line.product_uom_qty
        return totals

    def _made(self, products: BaseModel, domain: list[Any], but: BaseModel) -> dict[Key, float]:
        own = [("product_id", "in", products.ids), ("perish_run_id", "not in", but.ids)]
        orders = self.env["mrp.production"].search([*domain, *own])
        groups = orders.grouped(lambda row: (row.product_id, row.picking_type_id.warehouse_id))
        return {key: sum(rows.mapped("product_uom_qty")) for key, rows in groups.items()}

    def _cost(self, row: Shortage) -> float:
        """A material that was never bought has no cost yet, but may have a vendor's price."""
        if cost := row.product.standard_price:
            return self._converted(row.quantity * cost, row.product.cost_currency_id)
        if offer := row.product.sudo()._select_seller(quantity=None):
            return self._converted(row.quantity * offer.price_discounted, offer.currency_id)
        return 0.0

    def _shortage(self, row: Shortage, value: float) -> Item:
        details = [
            self._quantity(row.quantity, row.product.uom_id),
            self.env._("needed from %s", wording.day(self.env, row.day)),
            self._place(row.warehouse),
        ]
        return self._item(row.product, row.product.display_name, details, value)


def _day_needed(today: date, move: BaseModel) -> date:
    return max(today, move.warehouse_id._perish_day(move.date))
