"""A customer's Odoo: it has its own Python and addons folder, and the checkout is on no path."""

import subprocess
import sys
import sysconfig
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

import psycopg2

from devtools.instance import DATABASE, Instance
from devtools.network import LOOPBACK, answers, free_port
from devtools.processes import Process
from devtools.rpc import Client
from tests.e2e.packhouse import OdooUser


@dataclass(frozen=True)
class SiteInstance(Instance):
    home: Path

    @property
    def python(self):
        return self.home / "venv/bin/python"

    @property
    def addons(self):
        return self.home / "addons"

    def odoo(self, *arguments, **options):
        command = super().odoo(*arguments, **options)
        return replace(command, arguments=[self.python, *command.arguments[1:]], cwd=self.addons)


class Site(ExitStack):
    def __init__(self, instance, home):
        super().__init__()
        self.instance = SiteInstance(**vars(instance), home=home)
        self.port = free_port()
        self.url = f"http://{LOOPBACK}:{self.port}"
        self.instance.addons.mkdir()
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", home / "venv"], check=True)
        # Share Odoo's libraries, but not the editable install of the checkout.
        [packages] = home.glob("venv/lib/*/site-packages")
        (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))

    def pip(self, *arguments):
        subprocess.run([self.instance.python, "-m", "pip", *arguments], check=True)

    def restart(self, *options):
        """Serve Odoo with no scheduled jobs, so that only the test changes the data."""
        self.close()
        command = self.instance.odoo("server", "--max-cron-threads=0", *options, port=self.port)
        odoo = self.enter_context(Process(command))
        odoo.wait_until(lambda: answers(self.port, "/web/login"), "Odoo")
        return self.log_in("admin", "admin")

    def log_in(self, login, password):
        return Clerk(Client(self.url, DATABASE, login, password))

    def sql(self, query):
        login = {name[2:].lower(): value for name, value in self.instance.connection.items()}
        with closing(psycopg2.connect(**login)) as connection, connection.cursor() as cursor:
            cursor.execute(query)
            return [row[0] if len(row) == 1 else row for row in cursor.fetchall()]

    def logged_problems(self):
        """The errors in Odoo's log, and its warnings about the addon."""
        return [
            line
            for line in self.instance.odoo_log.read_text().splitlines()
            if " ERROR " in line
            or " CRITICAL " in line
            or (" WARNING " in line and "perish" in line)
        ]


class Clerk(OdooUser):
    """Everyday work over RPC."""

    def __init__(self, client):
        super().__init__(client)
        self.ref = client.ref

    def write(self, model, record, **values):
        self.call(model, "write", [record], values)

    def one(self, model, **equal):
        return self.find(model, ["id"], **equal)[0]["id"]

    def press_in_apps(self, button):
        self.call("ir.module.module", "update_list")
        addon = self.one("ir.module.module", name="perish_atp")
        self.call("ir.module.module", f"button_immediate_{button}", [addon])
        return addon

    def change_settings(self, **more):
        """Change one setting of each sort, and add the salesperson `ana`."""
        settings = self.create("res.config.settings", perish_policy="freshest", **more)
        self.call("res.config.settings", "execute", [settings])
        self.write("ir.cron", self.ref("perish_atp.cron_nightly"), active=False, interval_number=2)
        self.call("res.config.settings", "action_perish_new_api_key", [])
        groups = [self.ref("base.group_user"), self.ref("perish_atp.group_salesperson")]
        self.create("res.users", name="Ana", login="ana", password="ana", group_ids=groups)
        self.create("ir.filters", name="Mine", model_id="perish.run")

    def count(self, product, quantity, **lot):
        """Put goods in stock, in a new lot if one is described."""
        lot = bool(lot) and self.create("stock.lot", product_id=product, **lot)
        place = {"location_id": self.ref("stock.stock_location_stock"), "lot_id": lot}
        quant = self.create("stock.quant", product_id=product, inventory_quantity=quantity, **place)
        self.call("stock.quant", "action_apply_inventory", [quant])
        return lot

    def sell(self, customer, product, quantity):
        line = {"product_id": product, "product_uom_qty": quantity}
        order = self.create("sale.order", partner_id=customer, order_line=[(0, 0, line)])
        self.call("sale.order", "action_confirm", [order])
        return order

    def buy(self, vendor, product, quantity):
        line = {"product_id": product, "product_qty": quantity}
        order = self.create("purchase.order", partner_id=vendor, order_line=[(0, 0, line)])
        self.call("purchase.order", "button_confirm", [order])
        return order

    def ship(self, sale):
        [delivery] = self.get("sale.order", sale, "picking_ids")
        self.call("stock.picking", "action_assign", [delivery])
        return self._validate(delivery)

    def receive(self, purchase, lot_name):
        [receipt] = self.get("purchase.order", purchase, "picking_ids")
        [taken] = self.get("stock.picking", receipt, "move_line_ids")
        self.write("stock.move.line", taken, lot_name=lot_name)
        return self._validate(receipt)

    def _validate(self, picking):
        """What has moved, by the name of its lot."""
        self.call("stock.picking", "button_validate", [picking])
        done = [("picking_id", "=", picking), ("state", "=", "done")]
        moved = self.call("stock.move.line", "search_read", done, ["lot_id", "quantity"])
        return {taken["lot_id"][1]: taken["quantity"] for taken in moved}
