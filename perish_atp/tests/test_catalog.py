from odoo import Command
from odoo.tests import tagged

from .common import PerishCase, noon


@tagged("post_install", "-at_install")
class TestCatalogOffers(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.lot("Old", -5, 20)
        cls.lot("Fresh", -1, 72)
        cls.lot("Freshest", 0, 10)
        seller = cls.user("seller", "sales_team.group_sale_salesman")
        cls.order = cls.env["sale.order"].with_user(seller).create({"partner_id": cls.customer.id})

    def card(self, product=None, **options):
        product = product or self.berries
        cards = self.order._get_product_catalog_order_line_info(
            product.ids, "order_line", **options
        )
        return cards[product.id]

    def steps(self, **options):
        return [tuple(step.values()) for step in self.card(**options)["perishOffer"]["steps"]]

    def add(self, quantity, **values):
        line = {"product_id": self.berries.id, "product_uom_qty": quantity, **values}
        return self.order.order_line.create({"order_id": self.order.id, **line})

    def test_a_card_says_what_a_line_of_each_size_gets(self):
        self.lot("Small", 0, 4, self.subtype("Small"))
        offer = self.card()["perishOffer"]
        self.assertEqual(self.steps(), [(20, 5, [8]), (72, 9, [10])])
        self.assertEqual((offer["total"], offer["harvests"]), (102, 3))
        self.assertEqual(offer["others"], [{"name": "Small", "total": 4}])
        line = self.add(1)
        for quantity, days_left, prices in self.steps():
            line.product_uom_qty = quantity
            self.assertEqual((line.perish_days_left, [line.price_unit]), (days_left, prices))
        line.product_uom_qty = 72.01
        self.assertEqual(line.perish_state, "unserved")

    def test_it_follows_the_orders_day_the_terms_and_the_policy(self):
        self.order.commitment_date = noon(2)
        self.assertEqual(self.steps(), [(20, 3, [5]), (72, 7, [10])])
        self.company.perish_policy = "freshest"
        self.assertEqual(self.steps(), [(10, 8, [10]), (72, 7, [10])])
        self.customer.perish_min_days = 9
        self.assertEqual(self.steps(), [])

    def test_the_cards_own_line_gives_its_goods_back_but_another_sections_does_not(self):
        self.add(60)
        section = {"display_type": "line_section", "name": "Later", "sequence": 99}
        self.order.order_line = [Command.create(section)]
        later = self.order.order_line.filtered("display_type").id
        self.assertEqual(self.steps(section_id=later), [(20, 5, [8])])
        self.order.action_confirm()
        self.assertEqual(self.steps(section_id=later), [(20, 5, [8])])
        self.assertEqual(self.steps(), [(20, 5, []), (72, 9, [])])  # Its price is frozen.

    def test_other_products_and_other_catalogs_stay_as_they_are(self):
        self.assertNotIn("perishOffer", self.card(self.goods("Crates")))
        purchase = self.env["purchase.order"].create({"partner_id": self.vendor.id})
        cards = purchase._get_product_catalog_order_line_info(self.berries.ids, "order_line")
        self.assertNotIn("perishOffer", cards[self.berries.id])
