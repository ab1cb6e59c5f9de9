"""The part of the entry benchmark that runs inside Odoo, with no HTTP to dilute the ratio."""

import json
import statistics
import time
from pathlib import Path
from typing import Any

from odoo import Command
from odoo.api import Environment

from bench.support.busy_packhouse import BusyPackhouse

PRODUCTS = 100
PLAIN_PRODUCTS = 10
WARM_UP = 10
ORDERS = 300
CAPABLE = ("capacity", "made")  # Lines from stock, and lines that raise a batch or open one.


def measure(env: Environment, report: str) -> None:
    packhouse = BusyPackhouse(env)
    groups = [Command.set([env.ref("sales_team.group_sale_salesman").id])]
    seller = env["res.users"].create({"name": "Seller", "login": "seller", "group_ids": groups})
    small = packhouse.product("Small", perishable=True, lots_a_subtype=1)
    env.cr.commit()
    queries_when_empty = [_enter(packhouse, seller, small) for _ in range(WARM_UP)][-1][1]

    perishable = [packhouse.product(f"Fruit {n}", perishable=True) for n in range(PRODUCTS)]
    plain = [packhouse.product(f"Tin {n}", perishable=False) for n in range(PLAIN_PRODUCTS)]
    packhouse.sell_from_every_lot(env["product.product"].union(*perishable, *plain))
    made = [packhouse.product(f"Salad {n}", perishable=True, lots_a_subtype=0) for n in range(10)]
    _add_bills(env, [*perishable, *made])
    env.cr.commit()

    kinds = {"plain": plain, "perishable": perishable, "capacity": perishable, "made": made}
    samples: dict[str, list[tuple[float, int]]] = {kind: [] for kind in kinds}
    for number in range(WARM_UP + ORDERS):
        for kind, products in kinds.items():
            env.company.perish_promise_from = "capacity" if kind in CAPABLE else "supply"
            env.cr.commit()
            samples[kind].append(_enter(packhouse, seller, products[number % len(products)]))
    figures = {kind: _summary(taken[WARM_UP:]) for kind, taken in samples.items()}
    sizes = {
        "lots": env["stock.lot"].search_count([("perish_subtype_id", "!=", False)]),
        "promises": env["sale.order.line"].search_count([("perish_state", "=", "promised")]),
    }
    Path(report).write_text(
        json.dumps({**figures, **sizes, "queries_when_empty": queries_when_empty})
    )


def _add_bills(env: Environment, products: list[Any]) -> None:
    line = env["mrp.workcenter"].create({"name": "Line", "resource_calendar_id": False})
    packing = Command.create({"name": "Pack", "workcenter_id": line.id, "time_cycle_manual": 0.01})
    env["mrp.bom"].create(
        [{"product_tmpl_id": p.product_tmpl_id.id, "operation_ids": [packing]} for p in products]
    )


def _enter(packhouse: BusyPackhouse, seller: Any, product: Any) -> tuple[float, int]:
    """Seconds and queries to save an order of one line and confirm it, as two requests."""
    env = packhouse.env(user=seller)
    line = Command.create({"product_id": product.id, "product_uom_qty": 1})
    env.invalidate_all()
    started, queries = time.perf_counter(), env.cr.sql_log_count
    order = env["sale.order"].create({"partner_id": packhouse.customer.id, "order_line": [line]})
    env.cr.commit()
    env.invalidate_all()
    order.action_confirm()
    env.cr.commit()
    spent = (time.perf_counter() - started, env.cr.sql_log_count - queries)
    sold = order.sudo().order_line
    is_to_be_made = sold.perish_state == "promised" and not sold.perish_lot_id
    if not is_to_be_made and order.sudo().picking_ids.state != "assigned":
        raise RuntimeError(f"{order.name} reserved nothing, so its time means nothing.")
    return spent


def _summary(samples: list[tuple[float, int]]) -> dict[str, float]:
    seconds, queries = zip(*samples, strict=True)
    return {
        "median": statistics.median(seconds),
        "p95": statistics.quantiles(seconds, n=20)[-1],
        "queries": statistics.median(queries),
    }
