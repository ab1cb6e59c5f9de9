"""A till in the packhouse, driven through the calls that its own client makes."""

from uuid import uuid4

from odoo import Command
from odoo.addons.perish_atp.tests.common import PerishCase


class TillCase(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.keep_books()
        cls.cashier = cls.user("cashier", "base.group_user,point_of_sale.group_pos_user")
        cls.keeper = cls.user("keeper", "stock.group_stock_manager")
        cls.berries.available_in_pos = True
        cls.deposit = cls.goods("Deposit", type="service", is_storable=False)
        cls.method = cls.env["pos.payment.method"].create({"name": "Voucher"})
        cls.till = cls.env["pos.config"].create(
            {
                "name": "Farm Shop",
                "payment_method_ids": [Command.set(cls.method.ids)],
                "down_payment_product_id": cls.deposit.id,
                "ship_later": True,
            }
        )

    @classmethod
    def keep_books(cls):
        """The few accounts that a till needs. A whole chart takes seconds to load."""
        income, receivable = cls.env["account.account"].create(
            [
                {"name": "Sales", "code": "400", "account_type": "income"},
                {"name": "Debtors", "code": "120", "account_type": "asset_receivable"},
            ]
        )
        cls.company.write(
            {
                "country_id": cls.env.ref("base.aq").id,
                "income_account_id": income.id,
                "account_default_pos_receivable_account_id": receivable.id,
            }
        )
        cls.customer.property_account_receivable_id = receivable
        cls.env["account.journal"].create({"name": "Invoices", "code": "INV", "type": "sale"})

    def open_session(self):
        sessions = self.env["pos.session"].with_user(self.cashier)
        session = sessions.search([("config_id", "=", self.till.id), ("state", "!=", "closed")])
        if not session:
            session = sessions.create({"config_id": self.till.id})
            session.set_opening_control(0, "")
        return session

    def item(self, quantity, lot=None, product=None, price=10, **values):
        name = getattr(lot, "name", lot)
        return {
            "product_id": (product or self.berries).id,
            "qty": quantity,
            "price_unit": price,
            "price_subtotal": price * quantity,
            "price_subtotal_incl": price * quantity,
            "pack_lot_ids": [[0, 0, {"lot_name": name}]] if name else [],
            "uuid": str(uuid4()),
            **values,
        }

    def item_of(self, line, quantity, lot=None):
        links = {"sale_order_origin_id": line.order_id.id, "sale_order_line_id": line.id}
        return self.item(quantity, lot, line.product_id, line.price_unit, **links)

    def ring_up(self, *items, **values):
        amount = sum(item["price_subtotal_incl"] for item in items)
        order = {
            "uuid": str(uuid4()),
            "session_id": self.open_session().id,
            "state": "paid",
            "lines": [[0, 0, item] for item in items],
            "payment_ids": [[0, 0, {"amount": amount, "payment_method_id": self.method.id}]],
            "amount_total": amount,
            "amount_paid": amount,
            "amount_tax": 0,
            "amount_return": 0,
            **values,
        }
        self.env.invalidate_all()  # What is cached is read with no check of rights.
        self.env["pos.order"].with_user(self.cashier).sync_from_ui([order])
        self.env.cr.flush()
        return self.env["pos.order"].search([("uuid", "=", order["uuid"])])

    def settle(self, line, quantity, lot=None, **values):
        customer = line.order_id.partner_id
        return self.ring_up(self.item_of(line, quantity, lot), partner_id=customer.id, **values)

    def refund(self, order, quantity, lot=None):
        sold = order.lines[0]
        item = self.item(-quantity, lot, sold.product_id, refunded_orderline_id=sold.id)
        return self.ring_up(item, is_refund=True)

    def on_hand(self, product=None):
        """By the name of the lot, wherever it lies in the company."""
        quants = self.env["stock.quant"].search(
            [
                ("product_id", "=", (product or self.berries).id),
                ("location_id.usage", "=", "internal"),
            ]
        )
        totals = {
            lot.name: sum(q.mapped("quantity")) for lot, q in quants.grouped("lot_id").items()
        }
        return {name: round(quantity, 2) for name, quantity in totals.items() if quantity}
