"""Pricelists, combos and the panel, for the tests of splitting and repricing."""

from odoo import Command

from .common import PerishCase


class PriceCase(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        features = ("product.group_product_pricelist", "sale.group_discount_per_so_line")
        cls.env.ref("base.group_user").implied_ids = [
            Command.link(cls.env.ref(name).id) for name in features
        ]
        cls.premium = cls.subtype("Premium", price_factor=1.5)

    @classmethod
    def pricelist(cls, **rule):
        values = {"name": "List", "currency_id": cls.company.currency_id.id}
        return (
            cls.env["product.pricelist"].create({**values, "item_ids": [Command.create(rule)]}).id
        )

    @classmethod
    def tax(cls, amount, **values):
        place = {"country_id": cls.env.ref("base.us").id}
        group = cls.env["account.tax.group"].create({"name": "VAT", **place})
        values |= {"name": f"{amount}%", "amount": amount, "tax_group_id": group.id, **place}
        return cls.env["account.tax"].create(values)

    @classmethod
    def combo_order(cls, quantity):
        """A basket at 30, of berries and a jar. Returns the basket's line."""
        jar = cls.goods("Jar", is_storable=False)
        combos = cls.env["product.combo"].create(
            [
                {"name": each.name, "combo_item_ids": [Command.create({"product_id": each.id})]}
                for each in (cls.berries, jar)
            ]
        )
        basket = cls.env["product.product"].create(
            {"name": "Basket", "type": "combo", "list_price": 30, "combo_ids": combos.ids}
        )
        line = cls.quote(quantity, line={"product_id": basket.id})
        link = {"order_id": line.order_id.id, "linked_line_id": line.id}
        line.create(
            [
                {"product_id": item.product_id.id, "combo_item_id": item.id, **link}
                | {"product_uom_qty": quantity}
                for item in combos.combo_item_ids
            ]
        )
        return line

    def panel(self, line):
        return self.env["perish.panel"].browse(line.action_perish_open_panel()["res_id"])

    def take(self, line, kind):
        self.panel(line).alternative_ids.filtered(lambda row: row.kind == kind).action_take()

    def figures(self, order):
        """The quantity and unit price of each line."""
        return [(line.product_uom_qty, line.price_unit) for line in order.order_line]
