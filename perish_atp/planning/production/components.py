"""A production plan's component requirements, against stock and receipts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from odoo.models import BaseModel

from ..base import Json, Planner
from ..component_ledger import ComponentLedger
from ..demand import Key
from ..recipe import Recipe


def balances(
    planner: Planner, rows: BaseModel, recipes: Mapping[str, Recipe], replaced: BaseModel
) -> Iterator[Json]:
    """For each stocked component of the rows: how much they need, and what is missing when."""
    needs: dict[Key, list[tuple[date, float]]] = defaultdict(list)
    for row in rows.sorted("date"):
        for component, per_unit in recipes[row._recipe_id()].components.items():
            if component.is_storable:
                needs[component, row.warehouse_id].append((row.date, row.quantity * per_unit))
    components = planner.env["product.product"].union(*(component for component, _ in needs))
    ledger = ComponentLedger(planner, components, replaced)
    for (component, warehouse), uses in needs.items():
        stock = ledger.free(component, warehouse)
        receipts = stock.remaining(planner.run.first_day, planner.last_day)
        available = sum(receipt.quantity for receipt in receipts)
        missing = [(day, stock.take(quantity, day)) for day, quantity in uses]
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
