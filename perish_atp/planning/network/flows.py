"""Quants and open moves, as what is in, comes into and leaves each warehouse."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from odoo import fields
from odoo.fields import Domain
from odoo.models import BaseModel

from ...promising.ownership import OURS_TO_SELL, is_ours_to_sell
from ...rules.days import noon_of, start_of
from ..demand import Key
from ..recipe import Recipe, subcontracting_bill

RFQ_STATES = ("draft", "sent", "to approve")
INSIDE = ("internal", "transit")
TRANSFER_MOVE = Domain("location_usage", "in", INSIDE) & Domain("location_dest_usage", "in", INSIDE)
PRODUCTION_MOVE = Domain("raw_material_production_id", "!=", False) | Domain(
    "production_id", "!=", False
)


@dataclass(frozen=True)
class Replaced:
    """The drafts that applying a plan would delete."""

    productions: BaseModel
    transfers: BaseModel  # Every step's picking.
    rfqs: BaseModel

    @classmethod
    def only(cls, productions: BaseModel) -> "Replaced":
        env = productions.env
        return cls(productions, env["stock.picking"], env["purchase.order"])


@dataclass(frozen=True)
class Flow:
    record: BaseModel  # A quant, a move, or a line of a request for quotation.
    moment: datetime  # What is overdue counts now.
    day: date
    quantity: float
    usable_until: date = date.max
    expires: datetime = datetime.max  # Of goods without subtypes: when Odoo stops reserving them.

    @property
    def move(self) -> BaseModel:
        return self.record if self.record._name == "stock.move" else self.record.env["stock.move"]

    @property
    def is_sale(self) -> bool:
        """Whether it goes to a customer as the product that was sold, and not in a kit."""
        move, line = self.move, self.move.sale_line_id
        is_kit = line and line.product_id != move.product_id
        return destination(move).usage == "customer" and not is_kit

    @property
    def order(self) -> BaseModel:
        """The manufacturing order or purchase line that is for these very goods, if any."""
        if self.record._name == "purchase.order.line":
            return self.record
        order = self.move.purchase_line_id or self.move.production_id
        return order.filtered(lambda own: own.product_id == self.record.product_id)


class Flows:
    """Drafts count, except receipts and deliveries. Goods stored for their owner do not."""

    def __init__(self, warehouses: BaseModel, replaced: Replaced) -> None:
        self.env, self.warehouses, self.replaced = warehouses.env, warehouses, replaced
        self.stock: dict[Key, list[Flow]] = defaultdict(list)
        self.receipts: dict[Key, list[Flow]] = defaultdict(list)
        self.rfqs: dict[Key, list[Flow]] = defaultdict(list)  # The replaced ones too.
        self.claims: dict[Key, list[Flow]] = defaultdict(list)
        self._read_ids: set[int] = set()
        self._now = fields.Datetime.now()
        self._read_subcontracted()

    def moved_products(self, until: datetime) -> BaseModel:
        """Those with an open move by then, or that an open request for quotation will use."""
        domain = self._open_moves() & Domain("date", "<=", until)
        groups = self.env["stock.move"]._read_group(domain, ["product_id"])
        products = (product for product, *_rest in (*groups, *self.claims))
        return self.env["product.product"].union(*products)

    def draft_transfers(self) -> BaseModel:
        """The moves of perishable goods, the replaced ones too."""
        drafts = [
            ("company_id", "in", self.warehouses.company_id.ids),
            ("state", "=", "draft"),
            ("product_id.perish_is_perishable", "=", True),
        ]
        return self.env["stock.move"].search(TRANSFER_MOVE & Domain(drafts))

    # pylint: disable-next=method-required-super
    def read(self, products: BaseModel) -> None:
        new_ids = set(products.ids) - self._read_ids
        unread = Domain("product_id", "in", list(new_ids))
        self._read_ids |= new_ids
        for quant in self._quants(unread):
            self._add_quant(quant)
        for move in self.env["stock.move"].search(self._open_moves() & unread, order="date, id"):
            if is_ours_to_sell(move.picking_id):
                self._add_move(move)
        for line in self._rfq_lines(unread):
            warehouse, due = line._perish_warehouse(), line.date_planned or line.order_id.date_order
            receipt = self._receipt(line, warehouse, due, line.product_uom_qty)
            self.rfqs[line.product_id, warehouse].append(receipt)
        for goods in (self.stock, self.receipts, self.rfqs):
            for key, flows in goods.items():
                if key[0].id in new_ids:
                    flows[:] = (self._until_expiry(key, flow) for flow in flows)

    def _until_expiry(self, key: Key, goods: Flow) -> Flow:
        """The day of expiry counts if the goods last for its moves, or with none, until noon."""
        if goods.expires == datetime.max:
            return goods
        day = key[1]._perish_day(goods.expires)
        uses = (claim.moment for claim in self.claims.get(key, ()) if claim.day == day)
        last_use = max(uses, default=noon_of(day, key[1]._perish_zone()))
        return replace(goods, usable_until=day - timedelta(last_use > goods.expires))

    def _open_moves(self) -> Domain:
        return (Domain("state", "!=", "draft") | PRODUCTION_MOVE | TRANSFER_MOVE) & Domain(
            [
                ("company_id", "in", self.warehouses.company_id.ids),
                ("state", "not in", ("done", "cancel")),
                ("raw_material_production_id", "not in", self.replaced.productions.ids),
                ("production_id", "not in", self.replaced.productions.ids),
                ("picking_id", "not in", self.replaced.transfers.ids),
            ]
        )

    def _quants(self, products: Domain) -> BaseModel:
        here = [
            ("location_id.warehouse_id", "in", self.warehouses.ids),
            ("location_id.usage", "=", "internal"),
            ("quantity", "!=", 0),
        ]
        domain = products & OURS_TO_SELL & Domain(here)
        return self.env["stock.quant"].search(domain, order="quantity desc")

    def _rfq_lines(self, products: Domain) -> BaseModel:
        here = Domain("order_id.picking_type_id.warehouse_id", "in", self.warehouses.ids)
        lines = self.env["purchase.order.line"]
        return lines.search(products & here & Domain("state", "in", RFQ_STATES))

    def _read_subcontracted(self) -> None:
        """Odoo asks for a subcontractor's components only once the order is confirmed."""
        subcontracted = Domain("product_id.bom_ids", "any", [("type", "=", "subcontract")])
        kept = Domain("order_id", "not in", self.replaced.rfqs.ids)
        for line in self._rfq_lines(subcontracted & kept):
            warehouse, product = line._perish_warehouse(), line.product_id
            if bill := subcontracting_bill(product, line.partner_id):
                for part, each in Recipe(product, warehouse, bill).components.items():
                    sent, quantity = line.order_id.date_order, each * line.product_uom_qty
                    self.claims[part, warehouse].append(self._flow(line, warehouse, sent, quantity))

    def _add_quant(self, quant: BaseModel) -> None:
        warehouse, lot = quant.location_id.warehouse_id, quant.lot_id
        key = (quant.product_id, warehouse)
        if quant.quantity < 0:  # Goods that were used before their receipt was entered.
            self.claims[key].append(self._flow(quant, warehouse, self._now, -quant.quantity))
        elif not lot.perish_on_hold:
            ends = lot.use_expiration_date and (lot.removal_date or lot.expiration_date)
            flow = self._flow(quant, warehouse, self._now, quant.quantity)
            if ends and quant.product_id.perish_is_perishable:
                flow = replace(flow, usable_until=warehouse._perish_day(ends))
            elif ends:
                flow = replace(flow, expires=ends)
            self.stock[key].append(flow)

    def _add_move(self, move: BaseModel) -> None:
        origin, target = warehouse_of(move.location_id), warehouse_of(move.location_dest_id)
        if origin and origin == target:  # A step within, unless Odoo has yet to create the next.
            target = warehouse_of(destination(move))
            if target == origin:
                return
        if target:
            receipt = self._receipt(move, target, _arrival(move, target), move.product_qty)
            self.receipts[move.product_id, target].append(receipt)
        if origin:
            claim = self._flow(move, origin, move.date, move.product_qty)
            self.claims[move.product_id, origin].append(claim)

    def _receipt(
        self, record: BaseModel, warehouse: BaseModel, due: datetime, quantity: float
    ) -> Flow:
        flow, product = self._flow(record, warehouse, due, quantity), record.product_id
        if (days := usable_days(product)) is None:
            return flow
        if not product.perish_is_perishable:
            return replace(flow, expires=flow.moment + timedelta(days))
        until = flow.day + timedelta(days - 1)
        if harvested := flow.order.perish_harvest_date or flow.move.perish_harvest_date:
            until = harvested + timedelta(product._perish_last_age())
        return replace(flow, usable_until=until)

    def _flow(
        self, record: BaseModel, warehouse: BaseModel, moment: datetime, quantity: float
    ) -> Flow:
        moment = max(moment, self._now)
        return Flow(record, moment, warehouse._perish_day(moment), quantity)


def usable_days(product: BaseModel) -> int | None:
    """For how many days goods can be used after receipt, or None if they do not expire.

    Odoo's own expiry falls at the hour of receipt, so its day does not count.
    """
    if product.perish_is_perishable:
        return product._perish_last_age() - product.perish_harvest_lag + 1
    if product.use_expiration_date and product.expiration_time:
        return max(product.expiration_time - product.removal_time, 1)
    return None


def warehouse_of(location: BaseModel) -> BaseModel:
    return (location if location.usage == "internal" else location.browse()).warehouse_id


def uncounted(move: BaseModel, warehouse: BaseModel) -> float:
    """What a move takes or brings beyond what the ledger has, which is read without drafts."""
    return move.product_qty if move.state == "draft" else move._perish_uncounted_qty(warehouse)


def _arrival(move: BaseModel, warehouse: BaseModel) -> datetime:
    """A transfer that has yet to leave takes the days of its rules."""
    first, steps = move, move.browse()
    while first and first not in steps and first.location_usage in INSIDE:
        steps |= first
        if warehouse_of(first.location_id):
            day = warehouse._perish_day(first.date) + timedelta(sum(steps.rule_id.mapped("delay")))
            return max(move.date, start_of(day, warehouse._perish_zone()))
        first = first.move_orig_ids.filtered(lambda step: step.state not in ("done", "cancel"))[:1]
    return move.date


def destination(move: BaseModel) -> BaseModel:
    """Where the goods end up, as far as no further move says so."""
    return (not move.move_dest_ids and move.location_final_id) or move.location_dest_id
