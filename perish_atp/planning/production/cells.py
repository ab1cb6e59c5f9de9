"""A proposal's rows and pins by cell: one product in one warehouse on one day."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from odoo.fields import Domain
from odoo.models import BaseModel

from ..base import parse_solver_id, solver_id
from ..links import BOUGHT, MADE, MOVED

KINDS = {MADE: "make", BOUGHT: "buy", MOVED: "transfer"}
# The rows that applying carries out, or has carried out.
COUNTED = Domain("accepted", "=", True) & Domain("status", "in", ("proposed", "applied"))

Cells = dict[str, dict[str, float]]
"""By node and ISO day, a quantity."""


def quantities(run: BaseModel, products: BaseModel) -> Cells:
    found: Cells = defaultdict(lambda: defaultdict(float))
    domain = Domain("run_id", "=", run.id) & Domain("product_id", "in", products.ids) & COUNTED
    for model in KINDS:
        for product, warehouse, day, quantity in run.env[model]._read_group(
            domain, ["product_id", "warehouse_id", "date:day"], ["quantity:sum"]
        ):
            found[solver_id(product, warehouse)][str(day)] += quantity
    return found


def rows_in(run: BaseModel, product: BaseModel, warehouse: BaseModel, day: date) -> list[BaseModel]:
    cell = [("product_id", "=", product.id), ("warehouse_id", "=", warehouse.id)]
    domain = Domain([("run_id", "=", run.id), *cell, ("date", "=", day)]) & COUNTED
    return [row for model in KINDS for row in run.env[model].search(domain)]


def has_skipped_rows(run: BaseModel) -> bool:
    domain = Domain("run_id", "=", run.id) & ~COUNTED
    return any(run.env[model].search_count(domain, limit=1) for model in KINDS)


def placed(run: BaseModel) -> Cells:
    """What was already ordered when the run started. A pin includes that, and a cell does not."""
    return (run.basis or {}).get("placed", {})


def pins(run: BaseModel) -> Cells:
    """What the pins that there are now leave for the run's own rows."""
    planner = run._planner()
    found: Cells = defaultdict(dict)
    days = ("date", ">=", run.first_day), ("date", "<=", planner.last_day)
    own = planner.search("perish.pin", *days)
    ordered = placed(run) if own else {}
    for pin in own:
        node, day = solver_id(pin.product_id, pin.warehouse_id), str(pin.date)
        rest = pin.quantity - ordered.get(node, {}).get(day, 0.0)
        found[node][day] = max(pin.uom_id.round(rest), 0.0)
    return dict(found)


def changed(run: BaseModel, now: Cells) -> Iterator[tuple[str, str]]:
    """The cells whose pins the proposal does not know. Pinning what it proposes is no change."""
    before: Cells = run.planned_pins or {}
    products = run.env["product.product"]
    keys = {n: parse_solver_id(products, n) for n in now | before if now.get(n) != before.get(n)}
    proposed = quantities(run, products.union(*(product for product, _place in keys.values())))
    for node, (product, warehouse) in keys.items():
        old, new = before.get(node, {}), now.get(node, {})
        for day in old | new if product and warehouse else ():
            is_proposed = day in new and product.uom_id.is_zero(new[day] - proposed[node][day])
            is_past = day < str(warehouse._perish_today())
            if old.get(day) != new.get(day) and not (is_proposed or is_past):
                yield node, day
