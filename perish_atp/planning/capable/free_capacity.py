"""What can still be made or bought for an order line, and the booking of it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import timedelta

from odoo.api import Environment
from odoo.models import BaseModel

from ...promising import wording
from ...promising.capable import NewSupply
from ...rules.choice import Need, SubtypeStock
from ...rules.sublot import TOLERANCE, Flow
from ..network.sources import Source
from .batch import Batch
from .components import required
from .site import Site

KINDS = {"make": Flow.TO_MAKE, "buy": Flow.TO_BUY, "subcontract": Flow.TO_BUY}


@dataclass(frozen=True)
class Addition(NewSupply):
    batch: Batch


class FreeCapacity:
    """See `promising.capable.FreeCapacity`."""

    def __init__(self, env: Environment) -> None:
        self.env, self.obstacle = env, ""
        self._sites: dict[BaseModel, Site] = {}
        self._booked: dict[Batch, None] = {}

    def options(
        self, line: BaseModel, need: Need, stock: SubtypeStock, kinds: Collection[Flow]
    ) -> Iterator[NewSupply]:
        """Batches that can be raised, then new ones, each from the latest day back."""
        site, product = self._site(line.warehouse_id), line.product_id
        sources = site.network.of(product, site.warehouse)
        sources = [source for source in sources if KINDS.get(source.kind) in kinds]
        self.obstacle = ""
        if not sources:
            return
        too_fresh = []  # These would put the customer's later promises at risk.
        for batch in self._candidates(site, sources, line.perish_subtype_id, need, stock):
            if addition := self._addition(site, batch, line, need, stock):
                if batch.harvested > need.harvested_until:
                    too_fresh.append(addition)
                else:
                    yield addition
        yield from too_fresh
        self.obstacle = self.obstacle or self.env._(
            "No more can be made or bought in time, and be fresh enough."
        )

    def book(self, supply: NewSupply) -> None:
        assert isinstance(supply, Addition)
        batch, source = supply.batch, supply.batch.source
        site = self._site(source.warehouse)
        site.workload.book(batch.minutes(supply.quantity), batch.ready)
        if source.recipe:
            site.components.book(source.recipe, supply.quantity, batch.start)
        if not batch.quantity:
            site.batches(source.product).extend([] if batch.batch_size else [batch])
        if batch.changeover:
            site.workload.new_changeovers.add(batch.changeover_key)
        batch.quantity += supply.quantity
        batch.added += supply.quantity
        self._booked[batch] = None

    def write_orders(self, sale: BaseModel) -> None:
        locks = (name for batch in self._booked for name in _locks(batch))
        self.env["perish.lock"]._take(locks)
        for batch in self._booked:
            batch.write_orders(sale[:1].with_env(self.env))
        self._sites, self._booked = {}, {}

    def _site(self, warehouse: BaseModel) -> Site:
        if warehouse not in self._sites:
            self._sites[warehouse] = Site(warehouse.with_env(self.env))
        return self._sites[warehouse]

    def _candidates(
        self, site: Site, sources: list[Source], subtype: BaseModel, need: Need, stock: SubtypeStock
    ) -> Iterator[Batch]:
        raisable = site.batches(sources[0].product)
        for batch in sorted(raisable, key=lambda batch: batch.ready, reverse=True):
            recipe = batch.source.recipe
            if batch.source not in sources or batch.ready > need.ships:
                continue
            # More of it must not take older components than it has.
            if not recipe or site.components.oldest_harvest(recipe, batch.start) >= batch.harvested:
                yield batch
        ready = need.ships
        while ready >= site.today and stock.is_fresh_enough(need, ready):
            for source in sources:
                if new := site.new_batch(source, subtype, ready):
                    yield new
            ready -= timedelta(1)

    def _addition(
        self, site: Site, batch: Batch, line: BaseModel, need: Need, stock: SubtypeStock
    ) -> Addition | None:
        env, source, share = self.env, batch.source, batch.shares.get(line.perish_subtype_id)
        if not share:
            return self._refuse(env._("The product's orders yield none of this subtype."))
        if not stock.is_fresh_enough(need, batch.harvested):
            return None
        if site.is_pinned(batch):
            return self._refuse(env._("A planner has pinned the quantity, so no more is added."))
        safe = batch.safe_shares
        if safe[line.perish_subtype_id] <= TOLERANCE:
            return self._refuse(env._("Too many gradings have yielded none of this subtype."))
        shortfall = stock.sublot(batch.harvested).shortfall(need.quantity, need.ships)
        more = batch.rounded(shortfall / safe[line.perish_subtype_id])
        if workcenter := site.workload.overloaded(batch.minutes(more), batch.ready):
            return self._refuse(env._("%s has too little free time to make more.", workcenter.name))
        if source.recipe and (part := site.components.missing(source.recipe, more, batch.start)):
            return self._refuse(env._("There is too little %s to make more.", part.display_name))
        if source.price and _needs_approval(batch, more):
            return self._refuse(env._("Buying more needs a purchase manager's approval."))
        # The other subtypes count as sold at cost, and all of them carry the grading loss.
        own_part = share / sum(batch.shares.values())
        cost = more * batch.unit_cost() * own_part + batch.setup_cost(more)
        label = _label(batch, wording.amount(line, more))
        return Addition(
            KINDS[source.kind], batch.harvested, batch.ready, more, safe, cost, label, batch
        )

    def _refuse(self, obstacle: str) -> Addition | None:
        self.obstacle = self.obstacle or obstacle
        return None


def _needs_approval(batch: Batch, more: float) -> bool:
    product, company = batch.source.product, batch.source.warehouse.company_id
    if company.po_double_validation != "two_step" or not batch.source.price:
        return False
    if product.env.user.has_group("purchase.group_purchase_manager"):
        return False
    taxes = product.supplier_taxes_id._filter_taxes_by_company(company)
    amount = taxes.compute_all(batch.source.price.unit_cost, quantity=batch.added + more)
    before = batch.order.order_id.amount_total_cc if batch.order else 0.0
    return bool(before + amount["total_included"] >= company.po_double_validation_amount)


def _locks(batch: Batch) -> Iterator[str]:
    source, warehouse = batch.source, batch.source.warehouse
    yield from (f"shelf {subtype.id} {warehouse.id}" for subtype in batch.shares)
    yield from (f"workcenter {workcenter.id}" for workcenter in source.workcenters.values())
    for component in required(source.recipe) if source.recipe else ():
        yield f"component {component.id} {warehouse.id}"


def _label(batch: Batch, amount: str) -> str:
    env, price = batch.source.product.env, batch.source.price
    day = wording.day(env, batch.ready)
    if price:
        return env._(
            "Buy %(amount)s from %(vendor)s, to come in on %(day)s",
            amount=amount,
            vendor=price.vendor.name,
            day=day,
        )
    if batch.order:
        return env._(
            "Make %(amount)s more in %(order)s, on %(day)s",
            amount=amount,
            order=batch.order.name,
            day=day,
        )
    return env._("Make %(amount)s on %(day)s", amount=amount, day=day)
