"""A packing line for the berries, and runs taken through the real solver without its service.

The job that sends runs commits, so it is tested end to end instead.
"""

import json
import os
import subprocess
import sys
from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache

from odoo import Command

from .common import PerishCase, day

NO_HURRY = 86_400
# Starting the solver takes longer than a small request does, so one process solves them all.
# Odoo ends its children after each test class, so it forks. It ends when Odoo closes its input.
SOLVER = """
import json, os, sys
if os.fork():
    sys.exit()
results = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)

from solver_sidecar.reading import read_request
from solver_sidecar.registry import MODELS
from solver_sidecar.solving.deadline import CLOCK, Deadline
from solver_sidecar.workers.worker import checked_result

for line in sys.stdin.buffer:
    request, started, found = read_request(line), CLOCK.now(), []
    MODELS[request.model].search(
        request,
        Deadline(started + request.options.time_limit),
        lambda plan: found.append(checked_result(request, plan)),
    )
    result = found[-1] | {"seconds": CLOCK.now() - started}
    print(json.dumps(result, allow_nan=False), file=results, flush=True)
"""


@cache
def solver():
    python = os.environ.get("SOLVER_PYTHON", sys.executable)  # Odoo's may be too old for it.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    process = subprocess.Popen([python, "-c", SOLVER], **pipes)
    process.wait()
    return process


@cache
def solve(request, **options):
    """The run's time limit is lifted, so that the result does not depend on the machine's speed.

    A request that the solver cannot finish needs a `gap` to stop at.
    """
    document = json.loads(request)
    document["options"] = {**document.get("options", {}), "time_limit": NO_HURRY, **options}
    solver().stdin.write(f"{json.dumps(document)}\n")
    if not (result := solver().stdout.readline()):
        solver.cache_clear()
        raise AssertionError("The solver failed. Its traceback is on standard error.")
    return result


def plan(run):
    return [(row.date, row.quantity) for row in run.production_ids]


class RunCase(PerishCase):
    """The line works every day from 08:00 to 16:00 UTC, and packs 10 kg in 10 minutes."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.planner = cls.user("planner", "base.group_user,perish_atp.group_planner")
        cls.solver = cls.env.ref("perish_atp.user_sidecar")
        shift = {"name": "Shift", "hour_from": 8, "hour_to": 16}
        shifts = [Command.create({**shift, "dayofweek": str(number)}) for number in range(7)]
        cls.calendar = cls.env["resource.calendar"].create(
            {"name": "Every day", "tz": "UTC", "attendance_ids": shifts}
        )
        cls.workcenter = cls.packing_line("Line 1")
        cls.bom = cls.env["mrp.bom"].create(
            {
                "product_tmpl_id": cls.berries.product_tmpl_id.id,
                "product_qty": 10,
                "product_uom_id": cls.kg.id,
                "perish_setup_cost": 5,
                "operation_ids": [
                    Command.create(
                        {
                            "name": "Pack",
                            "workcenter_id": cls.workcenter.id,
                            "time_cycle_manual": 10,
                        }
                    )
                ],
            }
        )

    @classmethod
    def packing_line(cls, name, **values):
        usual = {"resource_calendar_id": cls.calendar.id, "tz": "UTC", "costs_hour": 60}
        return cls.env["mrp.workcenter"].create({"name": name, **usual, **values})

    @classmethod
    def uses(cls, components):
        rows = components.items()
        return [Command.create({"product_id": part.id, "product_qty": qty}) for part, qty in rows]

    @classmethod
    def bill(cls, product, components, **values):
        usual = {"product_tmpl_id": product.product_tmpl_id.id, "product_uom_id": product.uom_id.id}
        return cls.env["mrp.bom"].create({**usual, "bom_line_ids": cls.uses(components), **values})

    @classmethod
    def vendor_price(cls, product, price, **values):
        usual = {"product_tmpl_id": product.product_tmpl_id.id, "partner_id": cls.vendor.id}
        return cls.env["product.supplierinfo"].create({**usual, "price": price, **values})

    @classmethod
    def crate(cls, kilos):
        size = {"relative_uom_id": cls.kg.id, "relative_factor": kilos}
        return cls.env["uom.uom"].create({"name": f"Crate of {kilos}", **size})

    def stock(self, product, quantity):
        place = self.warehouse.lot_stock_id
        self.env["stock.quant"]._update_available_quantity(product, place, quantity)

    def chart_values(self, chart):
        return {series["name"]: series["values"] for series in chart["series"]}

    def forecast(self, quantity, on, **values):
        usual = {"product_id": self.berries.id, "date": day(on), "mean": quantity}
        return self.env["perish.forecast"].create({**usual, **values})

    def sell_without_lot(self, quantity, **values):
        line = self.quote(quantity, **values)
        line.order_id.action_perish_confirm_unserved()
        self.assertEqual(line.perish_state, "unserved")
        return line

    def draft_run(self, kind="production", **values):
        return self.env["perish.run"].with_user(self.planner).create({"kind": kind, **values})

    def sent(self, kind="production", **values):
        run = self.draft_run(kind, **values)
        run.action_start()
        run.sudo()._prepare()
        return run

    def deliver(self, run, payload=None):
        runs = self.env["perish.run"].with_user(self.solver).with_context(allowed_company_ids=[])
        return runs.receive_result(run.sudo().key, payload or solve(run.request))

    def proposed(self, kind="production", **values):
        run = self.sent(kind, **values)
        self.deliver(run)
        self.assertEqual(run.state, "proposed", run.note)
        return run

    def applied(self, kind="production", **values):
        run = self.proposed(kind, **values)
        run.action_apply()
        return run

    def sent_product(self, kind="production", **values):
        """The berries' row in a run's request."""
        [product] = json.loads(self.sent(kind, **values).request)["products"]
        return product

    def orders(self):
        return self.env["mrp.production"].search(
            [("product_id", "=", self.berries.id), ("state", "!=", "cancel")],
            order="date_start, id",
        )

    def ordered(self):
        return sum(self.orders().mapped("product_uom_qty"))


class NetworkCase(RunCase):
    """Plants of several levels. Their work centres work every day from 06:00 to 14:00 UTC."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.calendar.attendance_ids.write({"hour_from": 6, "hour_to": 14})
        cls.units = cls.env.ref("uom.product_uom_unit")

    @classmethod
    def fresh(cls, name, life=10, **values):
        product = cls.goods(name, **values)
        cls.subtype(name, product, shelf_life=life, price_policy_id=False, waste_cost=0.1)
        return product

    @classmethod
    def bought(cls, product, price=0.1, **values):
        cls.vendor_price(product, price, **{"delay": 1, **values})
        return product

    @classmethod
    def recipe(cls, product, components, minutes=(), quantity=1, byproducts=(), **values):
        """`minutes` go by work centre, and `byproducts` by product, for the bill's quantity."""
        steps = [
            Command.create({"name": at.name, "workcenter_id": at.id, "time_cycle_manual": time})
            for at, time in dict(minutes).items()
        ]
        extra = cls.uses(dict(byproducts))
        values |= {"product_qty": quantity, "operation_ids": steps, "byproduct_ids": extra}
        return cls.bill(product, components, **values)

    @classmethod
    def depot(cls, *products, days=0):
        depot = cls.second_warehouse()
        depot.resupply_wh_ids = cls.warehouse
        route = depot.resupply_route_ids
        route.rule_ids.filtered(lambda rule: rule.location_src_id.usage == "transit").delay = days
        for product in products:
            product.route_ids |= route
        return depot

    def want(self, product, quantity, on, warehouse=None):
        place = warehouse or self.warehouse
        return self.forecast(quantity, on, product_id=product.id, warehouse_id=place.id)

    def made(self, product=None):
        domain = [("company_id", "=", self.company.id), ("state", "!=", "cancel")]
        domain += [("product_id", "=", product.id)] if product else []
        return self.env["mrp.production"].search(domain, order="date_start, id")

    def purchased(self, product=None):
        domain = [("company_id", "=", self.company.id), ("state", "!=", "cancel")]
        domain += [("product_id", "=", product.id)] if product else []
        return self.env["purchase.order.line"].search(domain, order="date_planned, id")

    def transfers(self):
        planned = [("company_id", "=", self.company.id), ("perish_run_id", "!=", False)]
        return self.env["stock.picking"].search(planned, order="scheduled_date, id desc")

    def moved(self, product, warehouse):
        arriving = [("location_final_id", "=", warehouse.lot_stock_id.id), ("rule_id", "!=", False)]
        domain = [*arriving, ("product_id", "=", product.id), ("state", "!=", "cancel")]
        return sum(self.env["stock.move"].search(domain).mapped("product_qty"))

    def amount(self, orders):
        return round(sum(orders.mapped("product_uom_qty")), 4)

    def documents(self):
        return self.made(), self.purchased(), self.transfers()

    def confirm_all(self):
        self.purchased().order_id.button_confirm()
        self.made().action_confirm()
        self.transfers().action_confirm()

    def assert_feasible(self):
        """From Odoo's own records: the work fits its days, and every component is there, fresh."""
        load = defaultdict(float)
        for step in self.made().workorder_ids:
            day_of_work = step.production_id.date_finished.date()
            load[step.workcenter_id.name, day_of_work] += step.duration_expected
        self.assertFalse({key: minutes for key, minutes in load.items() if minutes > 480.01})
        for component in self.made().move_raw_ids.product_id:
            self.assert_supplied(component)

    def assert_supplied(self, product):
        life = timedelta(product._perish_last_age() if product.perish_is_perishable else 999)
        moves = self.made().move_finished_ids.filtered(lambda move: move.product_id == product)
        receipts = [[m.date, m.date.date() + life, m.product_qty] for m in moves]
        receipts += [
            [line.date_planned, line.date_planned.date() + life, line.product_uom_qty]
            for line in self.purchased(product)
        ]
        here = [("location_id", "=", self.warehouse.lot_stock_id.id)]
        for quant in self.env["stock.quant"].search([*here, ("product_id", "=", product.id)]):
            harvested = quant.lot_id.perish_harvest_date or day(0)
            receipts.append([datetime.min, harvested + life, quant.quantity])
        uses = self.made().move_raw_ids.filtered(lambda move: move.product_id == product)
        for move in uses.sorted("date"):
            missing = move.product_qty
            for receipt in sorted(receipts, key=lambda receipt: receipt[1]):
                if receipt[0] <= move.date and move.date.date() <= receipt[1]:
                    taken = min(receipt[2], missing)
                    receipt[2], missing = receipt[2] - taken, missing - taken
            self.assertLess(missing, 0.001, f"{product.name} is short at {move.date}")
