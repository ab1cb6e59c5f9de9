"""The batches of one warehouse that order entry can raise or open."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property

from odoo import fields
from odoo.models import BaseModel

from ...promising import drafts
from ..network.sources import Network, Source
from .batch import Batch, batch_of
from .components import Components
from .workload import Workload, work_day


class Site:
    """One warehouse's sources, free time and components, and the batches that can be raised."""

    def __init__(self, warehouse: BaseModel) -> None:
        self.network = Network(warehouse.company_id)
        self.warehouse = warehouse.with_env(self.network.env)
        self.workload, self.components = Workload(self.warehouse), Components(self.warehouse)
        self.today = warehouse._perish_today()
        self.first_day = self.today + timedelta(self.network.company.perish_frozen_days)
        self._batches: dict[BaseModel, list[Batch]] = {}

    @cached_property
    def _pins(self) -> set[tuple[BaseModel, date]]:
        here = [("warehouse_id", "=", self.warehouse.id), ("date", ">=", self.today)]
        pins = self.network.env["perish.pin"].search_fetch(here, ["product_id", "date"])
        return {(pin.product_id, pin.date) for pin in pins}

    def is_pinned(self, batch: Batch) -> bool:
        day = self.warehouse._perish_day(batch.start) if batch.source.price else batch.ready
        return (batch.source.product, day) in self._pins

    def batches(self, product: BaseModel) -> list[Batch]:
        if product not in self._batches:
            found = (batch_of(source, order) for source, order in self._unstarted(product))
            self._batches[product] = [batch for batch in found if not batch.batch_size]
        return self._batches[product]

    def source_of(self, order: BaseModel) -> Source | None:
        if order._name == "mrp.production":
            return self.network.source_of(order)
        sources = self.network.of(order.product_id, self.warehouse)
        return next((s for s in sources if s.price and s.price.vendor == order.partner_id), None)

    def new_batch(self, source: Source, subtype: BaseModel, ready: date) -> Batch | None:
        """None if it would have to start too soon, or the vendor does not deliver that day."""
        lead, product, recipe = timedelta(source.lead_days), source.product, source.recipe
        if ready - lead < (self.today if source.price else self.first_day):
            return None
        if not source.can_start(ready - lead):
            return None
        shares = product._perish_usual_shares()
        if source.price and subtype not in shares:
            shares = {subtype: 1.0}  # A vendor can be asked for it.
        begins = self.workload.start(dict.fromkeys(source.workcenters.values(), 0.0), ready)
        start = self.warehouse._perish_add_days(begins, -source.lead_days)
        start = max(start, fields.Datetime.now()).replace(microsecond=0)
        harvested = ready - timedelta(product.perish_harvest_lag)
        if recipe:
            harvested = min(harvested, self.components.oldest_harvest(recipe, start))
        batch = Batch(source, start, ready, harvested, shares)
        if recipe and recipe.block and not source.price:
            running = self.workload.changeovers | self.workload.new_changeovers
            batch.changeover = batch.changeover_key not in running
        return batch

    def _unstarted(self, product: BaseModel) -> Iterator[tuple[Source, BaseModel]]:
        """Confirmed manufacturing orders, and the drafts that can be promised."""
        confirmed = self.network.env["mrp.production"].search(
            [
                ("product_id", "=", product.id),
                ("picking_type_id.warehouse_id", "=", self.warehouse.id),
                ("state", "=", "confirmed"),
            ]
        )
        product = product.with_env(self.network.env)
        for order in (*confirmed, *drafts.promisable_orders(product, self.warehouse)):
            if order._name == "mrp.production" and not self._can_raise(order):
                continue
            if order.perish_harvest_date and (source := self.source_of(order)):
                yield source, order

    def _can_raise(self, order: BaseModel) -> bool:
        day = self.warehouse._perish_day
        in_one_day = work_day(order) == day(order.date_finished)
        return (
            in_one_day
            and day(order.date_start) >= self.first_day
            and not order._perish_has_started()
        )
