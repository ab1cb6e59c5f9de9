"""A packing line for the berries, and runs taken through the real solver without its service.

The job that sends runs commits, so it is tested end to end instead.
"""

import json
import subprocess
import sys
from functools import cache

from odoo import Command

from .common import PerishCase, day

NO_HURRY = 86_400
HANG_SECONDS = 1800


@cache
def solve(request, **options):
    """The run's time limit is lifted, so that the result does not depend on the machine's speed.

    A request that the solver cannot finish needs a `gap` to stop at.
    """
    document = json.loads(request)
    document["options"] = {**document.get("options", {}), "time_limit": NO_HURRY, **options}
    command = [sys.executable, "-m", "solver_sidecar", "solve", "-"]
    done = subprocess.run(
        command, input=json.dumps(document), capture_output=True, text=True, timeout=HANG_SECONDS
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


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
