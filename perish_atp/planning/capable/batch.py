"""A manufacturing order or purchase line to which order entry adds: its size, time and cost."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from odoo import fields
from odoo.models import BaseModel

from ...rules.days import end_of, start_of
from ..network.sources import Source
from ..orders import purchasing
from ..vendors import order_cost, orderable
from .workload import Minutes


@dataclass(eq=False)
class Batch:
    """Quantities are in the product's own unit. A new batch has no `order` until it is written."""

    source: Source
    start: datetime
    ready: date
    harvested: date
    shares: Mapping[BaseModel, float]
    order: BaseModel | None = None
    quantity: float = 0.0  # With what is `added`.
    added: float = 0.0
    changeover: bool = False  # It is the first of its block on that day.

    @cached_property
    def safe_shares(self) -> dict[BaseModel, float]:
        """The shares that can be promised."""
        company = self.source.warehouse.company_id
        margins = company.env["perish.share.estimate"]._margins(company, self.shares, self.order)
        return {subtype: share - margins[subtype] for subtype, share in self.shares.items()}

    @property
    def batch_size(self) -> float:
        recipe = self.source.recipe
        return recipe.batch_size if recipe and not self.source.price else 0.0

    @property
    def unit(self) -> BaseModel:
        """Its order's unit: for a new one, the vendor's or the bill's, in which cycles count."""
        recipe, price = self.source.recipe, self.source.price
        document = self.order or (price.line if price else recipe and recipe.bom)
        return document.product_uom_id if document else self.source.product.uom_id

    @property
    def changeover_key(self) -> tuple[BaseModel, BaseModel, date]:
        """Its block, work centre and day."""
        assert self.source.recipe
        return self.source.recipe.block, self.source.bottleneck, self.ready

    def rounded(self, more: float) -> float:
        """The least that can be added to get `more`."""
        recipe, price, unit = self.source.recipe, self.source.price, self.source.product.uom_id
        total = self.quantity + max(more, unit.rounding)
        if price:
            total = orderable(unit, total, price.minimum, price.pack)
        elif recipe:
            least = recipe.block.min_lot if self.changeover else 0.0
            total = orderable(unit, total, least, self.batch_size)
        if total * (1 + 1e-12) < self.quantity + more:  # `orderable` forgives a solver's noise.
            return self.rounded(more + unit.rounding)
        if (other := self.unit) != unit:
            total = other._compute_quantity(unit._compute_quantity(total, other), unit, round=False)
        return total - self.quantity

    def minutes(self, more: float) -> Minutes:
        minutes: Minutes = defaultdict(float)
        orders = self._order_count(more)
        for workcenter, step in self.source.operations:
            if self.quantity and not self.batch_size:
                before = step.minutes(self.quantity)
                minutes[workcenter] += step.minutes(self.quantity + more) - before
            else:
                minutes[workcenter] += orders * step.minutes(more / orders)
        if (recipe := self.source.recipe) and self.changeover and not self.quantity and minutes:
            workcenter = self.source.bottleneck
            minutes[workcenter] += recipe.changeover_minutes(workcenter)
        return minutes

    def unit_cost(self) -> float:
        recipe, price = self.source.recipe, self.source.price
        parts = recipe.components.items() if recipe else ()
        materials = sum(each * part.standard_price for part, each in parts)
        if price:
            return price.unit_cost + materials
        work = sum(step.unit_cost for _workcenter, step in self.source.operations)
        return work + (materials or self.source.product.standard_price)

    def setup_cost(self, more: float) -> float:
        recipe, price = self.source.recipe, self.source.price
        if self.quantity and not self.batch_size:
            return 0.0
        if price or not recipe:
            return order_cost(price.vendor) if price else 0.0
        each = recipe.bom.perish_setup_cost + sum(
            step.setup_cost for _at, step in self.source.operations
        )
        changeover = recipe.changeover_cost(self.source.bottleneck)
        return self._order_count(more) * each + (changeover if self.changeover else 0.0)

    def write_orders(self, sale: BaseModel) -> None:
        """Raise its order, or create drafts."""
        if self.order:
            self.resize(self.added)
            text = self.order.env._("The quantity was raised for %s.", sale.name)
            self.order._perish_document()._message_log(body=text)
        elif self.source.price:
            self._create_rfq(sale)
        else:
            for _order in range(orders := self._order_count(self.added)):
                self._create_production(sale, self.added / orders)

    def resize(self, change: float) -> None:
        """Change its order's quantity and minutes, and keep its day."""
        order = self.order
        assert order
        before = order.product_uom_qty
        is_made = order._name == "mrp.production"
        durations = {
            step: step.duration_expected for step in (is_made and order.workorder_ids) or ()
        }
        order._perish_resize(before + change)
        order.perish_added_qty = max(order.perish_added_qty + change, 0.0)
        if (recipe := self.source.recipe) and is_made:
            for workorder, old in durations.items():
                step = recipe.step(workorder.operation_id, workorder.workcenter_id)
                new = old + step.minutes(before + change) - step.minutes(before)
                workorder.duration_expected = max(new, 0.0)
            self._keep_day(order)

    def _order_count(self, quantity: float) -> int:
        return math.ceil(quantity / self.batch_size - 1e-4) if self.batch_size else 1

    def _create_production(self, sale: BaseModel, quantity: float) -> None:
        source, recipe = self.source, self.source.recipe
        assert recipe
        unit, company = source.product.uom_id, source.warehouse.company_id
        # Without the company, Odoo would take any company's kits for ours.
        orders = company.env["mrp.production"].with_context(company_id=company.id)
        order = orders.create(
            {
                "product_id": source.product.id,
                "product_qty": unit._compute_quantity(
                    quantity, self.unit, rounding_method="HALF-UP"
                ),
                "product_uom_id": self.unit.id,
                "bom_id": recipe.bom.id,
                "picking_type_id": recipe.picking_type.id,
                "company_id": company.id,
                "date_start": self.start,
                "origin": sale.name,
                "user_id": False,
            }
        )
        for workorder in order.workorder_ids:
            workcenter = source.workcenters.get(workorder.operation_id, workorder.workcenter_id)
            if workorder.workcenter_id != workcenter:
                workorder.workcenter_id = workcenter
        order.perish_added_qty = order.product_uom_qty
        self._keep_day(order)
        if order.perish_harvest_date != self.harvested:
            order.perish_planned_harvest_date = self.harvested

    def _create_rfq(self, sale: BaseModel) -> None:
        price, warehouse = self.source.price, self.source.warehouse
        assert price
        values = purchasing.rfq_values(warehouse, price, sale.name, self.start)
        rfq = warehouse.env["purchase.order"].create(values)
        line = purchasing.add_line(rfq, price, self.added, self.ready)
        line.perish_added_qty = line.product_uom_qty
        if len(self.shares) == 1 and not self.shares.keys() & set(line.perish_share_ids.subtype_id):
            line._perish_set_shares(self.shares)
        if line.perish_harvest_date != self.harvested:
            line.perish_harvest_date = self.harvested

    def _keep_day(self, order: BaseModel) -> None:
        """Odoo adds up the operations' minutes, and days of 24 hours, which can miss the day."""
        zone = self.source.warehouse._perish_zone()
        finish = min(max(order.date_finished, start_of(self.ready, zone)), end_of(self.ready, zone))
        if order.date_finished != finish:
            order.date_finished = finish


def batch_of(source: Source, order: BaseModel) -> Batch:
    start = order.date_start if order._name == "mrp.production" else order.order_id.date_order
    shares: dict[BaseModel, float] = defaultdict(float)
    for share in order.perish_share_ids:
        shares[share.subtype_id] += share.share
    ready = source.warehouse._perish_day(order._perish_arrival())
    start = max(start, fields.Datetime.now())
    return Batch(
        source, start, ready, order.perish_harvest_date, shares, order, order.product_uom_qty
    )
