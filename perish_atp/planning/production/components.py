"""A production plan's component requirements, against stock and receipts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from datetime import date, timedelta

from ...rules.component_stock import ComponentStock, Receipt
from ..base import Json, Planner
from ..component_ledger import ComponentLedger
from ..demand import Key
from ..network.flows import Replaced, usable_days
from .lots import Lot


def balance_rows(planner: Planner, lots: Sequence[Lot], replaced: Replaced) -> Iterator[Json]:
    """For each stocked component of the lots: how much they need, and what is missing when.

    Goods that are moved count too, if this plan leaves it to another to buy them.
    """
    needs: dict[Key, list[tuple[date, float]]] = defaultdict(list)
    buys = planner.run.include_purchases
    left_to_buy = {lot.source.key for lot in lots if lot.source.kind == "buy" and not buys}
    for lot in sorted(lots, key=lambda lot: lot.period):
        if lot.quantity and (origin := (lot.source.product, lot.source.origin)) in left_to_buy:
            needs[origin].append((planner.day(lot.period), lot.quantity))
        for part, quantity in lot.components().items():
            if part.is_storable and quantity:
                needs[part, lot.source.warehouse].append((planner.day(lot.period), quantity))
    scope = copy(planner)  # Routes may lead beyond the run's own warehouses.
    scope.warehouses = planner.warehouses.union(*(warehouse for _part, warehouse in needs))
    parts = planner.env["product.product"].union(*(part for part, _warehouse in needs))
    ledger = ComponentLedger(scope, parts, replaced)
    ledger.add_rfqs(replaced.rfqs, limiting=buys)
    for key, receipt in _planned_receipts(planner, lots):
        ledger.gross(*key).receipts.append(receipt)
    yield from net_needs(planner, needs, ledger)


def net_needs(
    planner: Planner, needs: Mapping[Key, list[tuple[date, float]]], ledger: ComponentLedger
) -> Iterator[Json]:
    for (component, warehouse), uses in needs.items():
        stock = ledger.free(component, warehouse)
        receipts = stock.remaining(planner.run.first_day, planner.last_day)
        available = sum(receipt.quantity for receipt in receipts)
        # Other orders come first, but a later one need not take what an earlier lot counts on.
        in_turn = sorted([*ledger.claims[component, warehouse], *uses])
        missing = min(
            _shortages(stock, uses),
            _shortages(ledger.gross(component, warehouse), in_turn),
            key=lambda rows: sum(short for _day, short in rows),
        )
        missing = [(day, short) for day, short in missing if not component.uom_id.is_zero(short)]
        yield {
            "product_id": component.id,
            "warehouse_id": warehouse.id,
            "limiting": component.perish_limiting,
            "needed": sum(quantity for _day, quantity in uses),
            "available": available,
            "missing": sum(short for _day, short in missing),
            "missing_from": missing[0][0] if missing else False,
        }


def _shortages(stock: ComponentStock, uses: list[tuple[date, float]]) -> list[tuple[date, float]]:
    return [(day, stock.take(quantity, day)) for day, quantity in uses]


def _planned_receipts(planner: Planner, lots: Sequence[Lot]) -> Iterator[tuple[Key, Receipt]]:
    """What the plan itself brings, or Odoo will order for it."""
    for lot in lots:
        source, ready = lot.source, planner.day(lot.ready)
        if not (source.is_drafted(planner.run.include_purchases) or source.ordered_by == "odoo"):
            continue
        byproducts = source.recipe.byproducts if source.recipe else {}
        for product, each in {**byproducts, source.product: 1.0}.items():
            days = usable_days(product)
            until = date.max if days is None else ready + timedelta(days - 1)
            yield (product, source.warehouse), Receipt(ready, until, lot.quantity * each)
