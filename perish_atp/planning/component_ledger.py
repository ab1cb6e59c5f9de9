"""Components by warehouse: their stock and receipts, and other orders' requirements."""

from collections import defaultdict
from copy import deepcopy
from datetime import date, datetime, timedelta

from odoo.models import BaseModel

from ..rules.component_stock import ComponentStock, Receipt
from .base import Planner
from .demand import Key


class ComponentLedger:
    """Receipts count once they are confirmed, and manufacturing orders' needs even in draft."""

    def __init__(self, planner: Planner, components: BaseModel, replaced: BaseModel) -> None:
        self.planner, self.env, self.components = planner, planner.env, components
        self._gross: dict[Key, ComponentStock] = defaultdict(ComponentStock)
        self.claims: dict[Key, list[tuple[date, float]]] = defaultdict(list)
        for quant in self._quants(components):
            self._add_quant(quant)
        for move in self._moves(components, replaced):
            if (warehouse := _warehouse_of(move.location_dest_id)) and move.state != "draft":
                supply = move.purchase_line_id or move.production_id
                self._add_receipt(move.product_id, warehouse, move.product_qty, move.date, supply)
            if warehouse := _warehouse_of(move.location_id):
                claim = (_day_or_today(warehouse, _needed_at(move)), move.product_qty)
                self.claims[move.product_id, warehouse].append(claim)

    def add_rfqs(self, excluded: BaseModel) -> None:
        """Count requests for quotation as receipts too."""
        for line in self.env["purchase.order.line"].search(
            [
                ("product_id", "in", self.components.ids),
                ("order_id.picking_type_id.warehouse_id", "in", self.planner.warehouses.ids),
                ("state", "in", ("draft", "sent", "to approve")),
                ("order_id", "not in", excluded.ids),
            ]
        ):
            due = line.date_planned or line.order_id.date_order
            self._add_receipt(
                line.product_id, line._perish_warehouse(), line.product_uom_qty, due, line
            )

    def gross(self, component: BaseModel, warehouse: BaseModel) -> ComponentStock:
        """Before other orders' claims."""
        return self._gross[component, warehouse]

    def free(self, component: BaseModel, warehouse: BaseModel) -> ComponentStock:
        stock = deepcopy(self.gross(component, warehouse))
        for day, quantity in self.claims[component, warehouse]:
            stock.commit(quantity, day)
        return stock

    def _quants(self, components: BaseModel) -> BaseModel:
        return self.env["stock.quant"].search(
            [
                ("product_id", "in", components.ids),
                ("location_id.warehouse_id", "in", self.planner.warehouses.ids),
                ("location_id.usage", "=", "internal"),
                ("quantity", "!=", 0),
            ],
            order="quantity desc",
        )

    def _moves(self, components: BaseModel, replaced: BaseModel) -> BaseModel:
        """The open moves that enter or leave a warehouse."""
        moves = self.env["stock.move"].search(
            [
                ("product_id", "in", components.ids),
                ("company_id", "=", self.planner.run.company_id.id),
                ("state", "not in", ("done", "cancel")),
                ("raw_material_production_id", "not in", replaced.ids),
                "|",
                ("state", "!=", "draft"),
                ("raw_material_production_id", "!=", False),
            ],
            order="date, id",
        )
        return moves.filtered(
            lambda m: _warehouse_of(m.location_id) != _warehouse_of(m.location_dest_id)
        )

    def _add_quant(self, quant: BaseModel) -> None:
        warehouse, lot = quant.location_id.warehouse_id, quant.lot_id
        stock, today = self.gross(quant.product_id, warehouse), warehouse._perish_today()
        if quant.quantity < 0:  # Goods that were used before their receipt was entered.
            self.claims[quant.product_id, warehouse].append((today, -quant.quantity))
        elif not lot.perish_on_hold:
            ends = lot.use_expiration_date and (lot.removal_date or lot.expiration_date)
            until = warehouse._perish_day(ends) if ends else date.max
            stock.receipts.append(Receipt(today, until, quant.quantity))

    def _add_receipt(
        self,
        product: BaseModel,
        warehouse: BaseModel,
        quantity: float,
        due: datetime,
        supply: BaseModel,
    ) -> None:
        arrives, days = _day_or_today(warehouse, due), usable_days(product)
        until = date.max if days is None else arrives + timedelta(days - 1)
        is_own_supply = product.perish_is_perishable and supply.product_id == product
        if is_own_supply and supply.perish_harvest_date:
            until = supply.perish_harvest_date + timedelta(product._perish_last_age())
        self.gross(product, warehouse).receipts.append(Receipt(arrives, until, quantity))


def usable_days(product: BaseModel) -> int | None:
    """For how many days goods can be used after receipt, or None if they do not expire."""
    if product.perish_is_perishable:
        return product._perish_last_age() - product.perish_harvest_lag + 1
    if product.use_expiration_date and product.expiration_time:
        return product.expiration_time - product.removal_time + 1
    return None


def _warehouse_of(location: BaseModel) -> BaseModel:
    return location.filtered(lambda place: place.usage == "internal").warehouse_id


def _needed_at(move: BaseModel) -> datetime:
    """Plans count components on an order's production day, which follows its lead time."""
    order = move.raw_material_production_id
    return move.date + timedelta(order.bom_id.produce_delay if order.perish_run_id else 0)


def _day_or_today(warehouse: BaseModel, moment: datetime) -> date:
    return max(warehouse._perish_day(moment), warehouse._perish_today())
