"""A small company of a test's own, worked over RPC. Days count from today, in UTC."""

import time
import uuid
from datetime import UTC, datetime, timedelta

from devtools.rpc import OdooError

TIMEOUT_SECONDS = 300
"""Guards against a hang. No test comes near it."""
NO_TIME_LIMIT = 86_400
"""The longest time limit of a run: its search ends by itself, or the test stops it."""
MANAGER = (
    "perish_atp.group_planner",
    "sales_team.group_sale_manager",
    "stock.group_stock_manager",
    "mrp.group_mrp_manager",
    "purchase.group_purchase_manager",
    "base.group_partner_manager",
    "product.group_product_manager",
)


def day(number):
    return str(datetime.now(UTC).date() + timedelta(number))


def noon(number):
    return f"{day(number)} 12:00:00"


def eventually(condition, pause=0.2):
    give_up = time.monotonic() + TIMEOUT_SECONDS
    while not (value := condition()):
        assert time.monotonic() < give_up, "the condition never came true"
        time.sleep(pause)
    return value


def run_job(stack, xml_id):
    """Run a scheduled action, once any run of it that is under way has ended."""
    admin = stack.rpc()

    def ran():
        try:
            admin.call("ir.cron", "method_direct_trigger", [admin.ref(xml_id)])
        except OdooError as error:
            assert "already executing" in str(error)
            return False
        return True

    eventually(ran)


class OdooUser:
    """One user's calls to Odoo, with shortcuts for runs."""

    def __init__(self, client):
        self.call = client.call

    def create(self, model, **values):
        return self.call(model, "create", values)

    def get(self, model, record, field):
        return self.call(model, "read", [record], [field], load=None)[0][field]

    def find(self, model, fields, **equal):
        domain = [(name, "=", value) for name, value in equal.items()]
        return self.call(model, "search_read", domain, fields, order="id", load=None)

    def start(self, kind, time_limit=NO_TIME_LIMIT, **values):
        run = self.create("perish.run", kind=kind, time_limit=time_limit, **values)
        self.press("start", run)
        return run

    def press(self, button, run):
        self.call("perish.run", f"action_{button}", [run])

    def state(self, run):
        return self.get("perish.run", run, "state")

    def note(self, run):
        return self.get("perish.run", run, "note")

    def wait_for(self, state, run):
        eventually(lambda: self.state(run) in (state, "failed"))
        assert self.state(run) == state, self.note(run)
        return run

    def plan(self, kind, **values):
        run = self.wait_for("proposed", self.start(kind, **values))
        self.press("apply", run)
        return run


class Packhouse(OdooUser):
    """It packs berries that last 5 days: 10 to age 1, 8 to age 3, 5 at age 4."""

    def __init__(self, stack, **settings):
        self.admin = admin = stack.rpc()
        name = f"Packer {uuid.uuid4().hex[:6]}"
        kinds = ("promise", "production", "forecast", "replenishment")
        defaults = {f"perish_nightly_{kind}": "off" for kind in kinds}
        defaults["perish_time_limit"] = NO_TIME_LIMIT  # For runs that Odoo or a browser starts.
        self.company = admin.call("res.company", "create", {"name": name, **defaults, **settings})
        super().__init__(stack.rpc(*self.add_user(*MANAGER)))
        # Other tests' administrator stays in the demo company alone.
        admin.call("res.users", "write", [admin.uid], {"company_ids": [(3, self.company)]})
        self.create("stock.warehouse", name=name, code=name[-5:])
        self.partner = self.create("res.partner", name="Grocer", company_id=self.company)
        self._berries(admin.ref("uom.product_uom_kgm"))

    def add_user(self, *groups):
        """A new user's login and password."""
        login = uuid.uuid4().hex
        user = {"name": "Planner", "login": login, "password": login, "tz": "UTC"}
        user |= {"company_id": self.company, "company_ids": [self.company]}
        user["group_ids"] = [self.admin.ref(group) for group in ("base.group_user", *groups)]
        self.admin.call("res.users", "create", user)
        return login, login

    def _berries(self, kg):
        self.berries = self.create(
            "product.product",
            name="Berries",
            company_id=self.company,
            uom_id=kg,
            is_storable=True,
            list_price=10,
            taxes_id=[],
        )
        bands = [
            (0, 0, {"up_to": end, "price_factor": part})
            for end, part in [(0.3, 1), (0.6, 0.8), (0.8, 0.5)]
        ]
        policy = self.create(
            "perish.price.policy", name="Soft fruit", band_ids=bands, company_id=self.company
        )
        self.create(
            "perish.subtype",
            name="Large",
            product_id=self.berries,
            shelf_life=5,
            waste_cost=5,
            price_policy_id=policy,
        )
        # With no calendar the work centre never closes, so no test depends on the weekday.
        self.workcenter = self.create(
            "mrp.workcenter", name="Packing line", resource_calendar_id=False
        )
        operation = {"name": "Pack", "workcenter_id": self.workcenter, "time_cycle_manual": 1}
        self.bom = self.create(
            "mrp.bom",
            product_tmpl_id=self.get("product.product", self.berries, "product_tmpl_id"),
            product_qty=10,
            product_uom_id=kg,
            operation_ids=[(0, 0, operation)],
        )

    def forecast(self, quantity, on, spread=0, product=None):
        demand = {"date": day(on), "mean": quantity, "spread": spread}
        return self.create("perish.forecast", product_id=product or self.berries, **demand)

    def offer(self, product, price, delay):
        template = self.get("product.product", product, "product_tmpl_id")
        terms = {"partner_id": self.partner, "price": price, "delay": delay}
        self.create("product.supplierinfo", product_tmpl_id=template, **terms)

    def quote(self, quantity, due):
        line = {"product_id": self.berries, "product_uom_qty": quantity}
        return self.create(
            "sale.order",
            partner_id=self.partner,
            commitment_date=noon(due),
            order_line=[(0, 0, line)],
        )

    def line_of(self, order):
        fields = [
            "perish_state",
            "perish_lot_id",
            "perish_harvest_date",
            "price_subtotal",
            "qty_delivered",
        ]
        return self.find("sale.order.line", fields, order_id=order)[0]

    def purchase(self, quantity, harvested, arrives):
        line = {
            "product_id": self.berries,
            "product_qty": quantity,
            "date_planned": noon(arrives),
            "perish_harvest_date": day(harvested),
        }
        order = self.create("purchase.order", partner_id=self.partner, order_line=[(0, 0, line)])
        self.call("purchase.order", "button_confirm", [order])

    def orders(self):
        return self.find(
            "mrp.production", ["product_qty", "perish_run_id"], product_id=self.berries
        )

    def ordered(self):
        return sum(order["product_qty"] for order in self.orders())
