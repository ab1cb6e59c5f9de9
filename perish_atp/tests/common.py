"""A packhouse with one perishable product, and the helpers that all tests share.

Days are numbers counted from today, which is frozen at Monday 2 March 2026, 08:00 UTC.
"""

from datetime import date, datetime, time, timedelta

from freezegun import freeze_time
from odoo import Command
from odoo.tests import TransactionCase, new_test_user

TODAY = date(2026, 3, 2)
HANG_TIMEOUT = 3600  # Seconds. It only guards against a hang, however slow the machine.


def day(number):
    return TODAY + timedelta(number)


def noon(number):
    return datetime.combine(day(number), time(12))


class PerishCase(TransactionCase):
    """Berries list at 10 and last 10 days: full price to age 3, 8 to age 6, 5 to age 8."""

    @classmethod
    def setUpClass(cls):
        cls.clock = cls.startClassPatcher(freeze_time(datetime.combine(TODAY, time(8))))
        super().setUpClass()
        cls.env = cls.env(context={**cls.env.context, "tz": "UTC", "lang": "en_US"})
        cls.company = cls.env["res.company"].create({"name": "Packer"})
        cls.env.user.company_id = cls.company
        cls.env = cls.env(context={**cls.env.context, "allowed_company_ids": cls.company.ids})
        cls.company = cls.company.with_env(cls.env)
        cls.warehouse = cls.env["stock.warehouse"].search([("company_id", "=", cls.company.id)])
        cls.kg = cls.env.ref("uom.product_uom_kgm")
        cls.customer = cls.env["res.partner"].create({"name": "Grocer"})
        cls.vendor = cls.env["res.partner"].create({"name": "Grower"})
        cls.policy = cls.env["perish.price.policy"].create(
            {
                "name": "Soft fruit",
                "band_ids": [
                    Command.create({"up_to": up_to, "price_factor": factor})
                    for up_to, factor in [(0.3, 1), (0.6, 0.8), (0.8, 0.5)]
                ],
            }
        )
        cls.berries = cls.goods("Berries")
        cls.large = cls.subtype("Large")

    def setUp(self):
        super().setUp()
        self.addCleanup(self.go_to, 0)

    @classmethod
    def go_to(cls, number):
        cls.clock.move_to(datetime.combine(day(number), time(8)))
        cls.env.invalidate_all()

    @classmethod
    def user(cls, login, groups):
        return new_test_user(cls.env, login, groups=groups, company_id=cls.company.id)

    @classmethod
    def goods(cls, name, **values):
        usual = {"is_storable": True, "list_price": 10, "uom_id": cls.kg.id, "taxes_id": False}
        return cls.env["product.product"].create({"name": name, **usual, **values})

    @classmethod
    def subtype(cls, name, product=None, **values):
        usual = {"shelf_life": 10, "waste_cost": 2, "price_policy_id": cls.policy.id}
        product = product or cls.berries
        return cls.env["perish.subtype"].create(
            {"name": name, "product_id": product.id, **usual, **values}
        )

    @classmethod
    def second_warehouse(cls):
        return cls.env["stock.warehouse"].create({"name": "Depot", "code": "DEP"})

    @classmethod
    def lot(cls, name, harvested, quantity=0, subtype=None, location=None):
        subtype = subtype or cls.large
        lot = cls.env["stock.lot"].create(
            {
                "name": name,
                "product_id": subtype.product_id.id,
                "perish_subtype_id": subtype.id,
                "perish_harvest_date": day(harvested),
            }
        )
        if quantity:
            cls.count(lot, quantity, location)
        return lot

    @classmethod
    def count(cls, lot, quantity, location=None):
        quants = cls.env["stock.quant"].with_context(inventory_mode=True)
        quants.create(
            {
                "product_id": lot.product_id.id,
                "lot_id": lot.id,
                "location_id": (location or cls.warehouse.lot_stock_id).id,
                "inventory_quantity": quantity,
            }
        ).action_apply_inventory()

    @classmethod
    def scrap(cls, lot, quantity, location=None):
        cls.env["stock.scrap"].create(
            {
                "product_id": lot.product_id.id,
                "lot_id": lot.id,
                "scrap_qty": quantity,
                "location_id": (location or cls.warehouse.lot_stock_id).id,
            }
        ).do_scrap()

    @classmethod
    def quote(cls, *quantities, due=0, line=None, user=None, **values):
        """A quotation for berries, made without the form. Returns its lines."""
        orders = cls.env["sale.order"].with_user(user) if user else cls.env["sale.order"]
        lines = [
            Command.create({"product_id": cls.berries.id, "product_uom_qty": qty, **(line or {})})
            for qty in quantities
        ]
        usual = {"partner_id": cls.customer.id, "commitment_date": due is not None and noon(due)}
        return orders.create({**usual, "order_line": lines, **values}).order_line

    @classmethod
    def sell(cls, *quantities, **values):
        order = cls.quote(*quantities, **values).order_id
        order.action_confirm()
        return order.order_line

    @classmethod
    def purchase(cls, quantity, arrives, confirm=True, **values):
        line = {"product_id": cls.berries.id, "product_qty": quantity, "price_unit": 3}
        line |= {"date_planned": noon(arrives), **values}
        order = cls.env["purchase.order"].create(
            {"partner_id": cls.vendor.id, "order_line": [Command.create(line)]}
        )
        if confirm:
            order.button_confirm()
        return order.order_line

    @classmethod
    def manufacture(cls, quantity, starts, confirm=True, **values):
        usual = {"product_id": cls.berries.id, "product_qty": quantity, "date_start": noon(starts)}
        order = cls.env["mrp.production"].create({**usual, **values})
        if confirm:
            order.action_confirm()
        return order

    @classmethod
    def shares(cls, parts):
        return [Command.create({"subtype_id": s.id, "share": part}) for s, part in parts.items()]

    @classmethod
    def receive(cls, purchase_line, lot_name, **values):
        move = purchase_line.move_ids.filtered(lambda move: move.state != "done")
        move.move_line_ids.write({"lot_name": lot_name, **values})
        cls.validate(move.picking_id)
        return move.move_line_ids.lot_id

    @classmethod
    def validate(cls, picking):
        """Validate as it stands, with a backorder for what is missing."""
        picking.with_context(skip_backorder=True, skip_sms=True).button_validate()
        assert picking.state == "done", f"{picking.name} is {picking.state}"

    @classmethod
    def open_picking(cls, lines):
        return lines.order_id.picking_ids.filtered(lambda p: p.state not in ("done", "cancel"))

    @classmethod
    def reserved(cls, line):
        """The quantity that the line's open moves hold of each lot."""
        move_lines = line.move_ids.move_line_ids.filtered(lambda ml: ml.state != "done")
        return {
            lot: sum(rows.mapped("quantity")) for lot, rows in move_lines.grouped("lot_id").items()
        }

    @classmethod
    def free(cls, harvested, subtype=None, warehouse=None):
        """What the list of sublots shows as free to promise."""
        cls.env["perish.sublot"].invalidate_model()
        domain = [
            ("subtype_id", "=", (subtype or cls.large).id),
            ("warehouse_id", "=", (warehouse or cls.warehouse).id),
            ("harvest_date", "=", day(harvested)),
        ]
        return sum(cls.env["perish.sublot"].search(domain).mapped("free"))

    @classmethod
    def notes(cls, record):
        return " ".join(record.message_ids.mapped("body"))
