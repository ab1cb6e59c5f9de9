"""A proposed production run of 200 products by 28 days. It runs inside Odoo.

It is for timing screens, so no solver is asked: every other day makes two days' forecast.
"""

import json
from datetime import timedelta
from typing import Any

from odoo import fields
from odoo.api import Environment

from bench.support.command import Document

PRODUCTS, DAYS, WORKCENTERS = 200, 28, 8
LIFE, PRICE = 6, 4.0
SHIFT_MINUTES, MINUTES_EACH = 480.0, 0.25


def fill(env: Environment) -> Any:
    """Returns the run, and does not commit."""
    env = env(su=True, context={**env.context, "tracking_disable": True})
    warehouse, kg = env.company._perish_first_warehouse(), env.ref("uom.product_uom_kgm")
    products = env["product.product"].create(
        [{"name": f"Salad {n:03}", "is_storable": True, "uom_id": kg.id} for n in range(PRODUCTS)]
    )
    workcenters = env["mrp.workcenter"].create(
        [{"name": f"Salad line {n + 1}"} for n in range(WORKCENTERS)]
    )
    run = env["perish.run"].create({"horizon": DAYS, "warehouse_id": warehouse.id})
    plan = Plan(run, warehouse, workcenters)
    for number, product in enumerate(products):
        plan.add(product, workcenters[number % WORKCENTERS], 20.0 + number % 30)
    plan.propose()
    return run


class Plan:
    def __init__(self, run: Any, warehouse: Any, workcenters: Any) -> None:
        self.run, self.warehouse, self.today = run, warehouse, warehouse._perish_today()
        self.request: Document = {"products": [], "sources": [], "blocks": []}
        self.result: Document = {
            name: [] for name in ("lots", "days", "stock", "waste", "shortages")
        }
        self.basis: Document = {"drafted": {}, "orders": {}}
        self.minutes = {workcenter.id: [0.0] * DAYS for workcenter in workcenters}
        self.rows: list[Document] = []
        self.outlooks: list[Document] = []

    def add(self, product: Any, workcenter: Any, daily: float) -> None:
        node = f"{self.warehouse.id}/{product.id}"
        source = f"make/{node}"
        here = {"run_id": self.run.id, "product_id": product.id, "warehouse_id": self.warehouse.id}
        self.request["products"].append(
            {
                "id": node,
                "subtypes": [{"id": "any", "usable_periods": LIFE}],
                "supply": [],
                "firm_demand": [],
                "demand": [daily] * DAYS,
                "classes": [{"prices": [PRICE]}],
            }
        )
        self.request["sources"].append({"id": source, "kind": "make", "product": node})
        self.basis["drafted"][node], self.basis["orders"][node] = [source], []
        total = daily * DAYS
        self.outlooks.append({**here, "demand": total, "made": total, "sales": total})
        for period in range(1, DAYS + 1):
            when = {"product": node, "period": period}
            self.result["days"].append({**when, "demand": daily, "sales": daily, "spoilage": 0.0})
            if period % 2:
                lot = {"source": source, "quantity": 2 * daily}
                minutes = 2 * daily * MINUTES_EACH
                row = {"date": self.today + timedelta(period - 1), "lot_index": len(self.rows)}
                row |= {"workcenter_id": workcenter.id, "hours": minutes / 60}
                self.rows.append(here | lot | row)
                self.result["lots"].append(
                    when | lot | {"ready": period, "age": 0, "subtype": None}
                )
                self.result["stock"].append({**when, "age": 0, "quantity": daily})
                self.minutes[workcenter.id][period - 1] += minutes

    def propose(self) -> None:
        env, sales = self.run.env, sum(row["sales"] for row in self.outlooks)
        env["perish.run.production"].create(self.rows)
        env["perish.run.outlook"].create(self.outlooks)
        shifts = {"working": [SHIFT_MINUTES] * DAYS, "others": [0.0] * DAYS}
        loads = {str(key): {**shifts, "planned": own} for key, own in self.minutes.items()}
        scenario = dict.fromkeys(("spoilage", "spoilage_cost", "end_value"), 0.0)
        scenario |= {"weight": 1.0, "demand": sales, "sales": sales, "revenue": sales * PRICE}
        scenario["profit"] = scenario["revenue"]
        self.run.write(
            {
                "state": "proposed",
                "solver_model": "network",
                "first_day": self.today,
                "requested_at": fields.Datetime.now(),
                "quality": "The best found",
                "income": sales * PRICE,
                "request": json.dumps(self.request),
                "result": json.dumps(self.result),
                "basis": self.basis,
                "expectations": {"lines": loads, "scenarios": [scenario]},
            }
        )
