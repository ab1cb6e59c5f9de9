"""A line that is split over several harvests keeps everything else that Odoo knows of it."""

from unittest.mock import Mock, patch

from odoo import Command
from odoo.tests import Form, tagged

from .price_common import PriceCase


class SplitCase(PriceCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.customer.perish_accepts_split = True
        cls.first, cls.second = cls.lot("A", -2, 10), cls.lot("B", -1, 10)
        cls.volume = cls.pricelist(product_id=cls.berries.id, min_quantity=15, fixed_price=7)
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")


@tagged("post_install", "-at_install")
class TestSplitLines(SplitCase):
    def test_the_volume_price_counts_all_parts(self):
        order = self.quote(15, pricelist_id=self.volume, user=self.seller).order_id
        self.assertEqual((self.figures(order), order.amount_total), ([(10, 7), (5, 7)], 105))
        order.action_update_prices()
        duplicate = order.copy()
        duplicate.action_update_prices()
        order.action_confirm()
        self.assertEqual((order.amount_total, duplicate.amount_total), (105, 105))

    def test_every_part_follows_a_new_total(self):
        first, second = self.quote(15, pricelist_id=self.volume)
        order = first.order_id
        second.product_uom_qty = 4
        self.assertEqual(self.figures(order), [(10, 10), (4, 10)])
        with Form(order) as form, form.order_line.edit(1) as line:
            line.product_uom_qty = 6
            self.assertEqual(line.price_unit, 7)
        self.assertEqual(self.figures(order), [(10, 7), (6, 7)])
        second.unlink()
        self.assertEqual(self.figures(order), [(10, 10)])

    def test_lines_typed_apart_do_not_add_up(self):
        self.assertEqual(self.quote(10, 5, pricelist_id=self.volume).order_id.amount_total, 150)

    def test_a_confirmed_line_that_grows_gets_the_volume_price(self):
        line = self.sell(8, pricelist_id=self.volume)
        line.product_uom_qty = 15
        self.assertEqual(self.figures(line.order_id), [(10, 7), (5, 7)])

    def test_a_split_on_confirming_keeps_the_quoted_price_in_each_band(self):
        self.count(self.first, 15)
        order = self.quote(15, pricelist_id=self.volume).order_id
        self.count(self.first, 0)
        self.lot("Old", -5, 10)
        order.pricelist_id.item_ids.fixed_price = 9
        order.action_confirm()
        self.assertEqual(self.figures(order), [(10, 5.6), (5, 7)])

    def test_the_pricelists_discount_follows_the_total(self):
        pricelist = self.pricelist(min_quantity=15, compute_price="percentage", percent_price=20)
        lines = self.quote(15, pricelist_id=pricelist)
        self.assertEqual(lines.mapped("discount"), [20, 20])
        lines[1].product_uom_qty = 4
        self.assertEqual(lines.mapped("discount"), [0, 0])
        lines[1].product_uom_qty = 5
        self.assertEqual(lines.mapped("discount"), [20, 20])

    def test_what_was_typed_stays_on_every_part(self):
        plan = self.env["account.analytic.plan"].create({"name": "Shops"})
        account = self.env["account.analytic.account"].create({"name": "East", "plan_id": plan.id})
        typed = {"name": "In wooden trays", "price_unit": 6, "discount": 5, "customer_lead": 1}
        typed["analytic_distribution"] = {str(account.id): 100}
        typed["tax_ids"] = self.tax(25, price_include_override="tax_included").ids
        self.customer.perish_accepts_split = False
        line = self.quote(15, line=typed, pricelist_id=self.volume)
        self.take(line, "split")
        lines = line.order_id.order_line
        self.assertEqual(line.order_id.amount_total, 85.5)
        lines[1].product_uom_qty = 4
        self.assertRecordValues(lines, [typed, typed])

    def test_the_parts_stay_together_in_their_section(self):
        order = self.quote(1).order_id
        rows = [
            {"display_type": "line_section", "name": "Fruit"},
            {"product_id": self.berries.id, "product_uom_qty": 15},
            {"display_type": "line_section", "name": "Later"},
        ]
        order.order_line = [Command.clear(), *map(Command.create, rows)]
        fruit, *parts, later = order.order_line
        self.assertEqual([part.parent_id for part in parts], [fruit, fruit])
        self.assertEqual(later.name, "Later")

    def test_an_option_stays_linked(self):
        main = self.quote(1, line={"product_id": self.goods("Cake").id})
        option = {"product_id": self.berries.id, "product_uom_qty": 1, "linked_line_id": main.id}
        option = main.create({**option, "order_id": main.order_id.id})
        main.name, option.name = "Wedding cake", "On top"
        option.product_uom_qty = 15
        self.assertEqual(main.order_id.order_line.mapped("name"), [main.name, "On top", "On top"])
        self.assertEqual((main.name, len(main.linked_line_ids)), ("Wedding cake", 2))

    def test_the_parts_in_a_combo_share_its_quantity(self):
        basket = self.combo_order(15)
        order = basket.order_id
        self.assertEqual(self.figures(order), [(15, 0), (10, 15), (5, 15), (15, 15)])
        with Form(order) as form, form.order_line.edit(0) as line:
            line.product_uom_qty = 16
        self.assertEqual(order.order_line.mapped("product_uom_qty"), [16, 10, 6, 16])
        order.order_line.update({"product_uom_qty": 12})  # As the portal does.
        self.assertEqual(order.order_line.mapped("product_uom_qty"), [12, 10, 2, 12])
        order.action_confirm()
        self.assertEqual((order.amount_total, self.free(-1)), (360, 8))


@tagged("post_install", "-at_install")
class TestCatalog(SplitCase):
    def setUp(self):
        super().setUp()
        self.startPatcher(patch("odoo.addons.sale.models.sale_order.request", Mock()))
        values = {"partner_id": self.customer.id, "pricelist_id": self.volume}
        self.order = self.env["sale.order"].with_user(self.seller).create(values)

    def enter(self, quantity):
        return self.order._update_order_line_info(self.berries.id, quantity)

    def shown(self):
        card = self.order._get_product_catalog_order_line_info(self.berries.ids, "order_line")
        return [card[self.berries.id][key] for key in ("quantity", "price", "readOnly")]

    def test_its_quantity_is_that_of_all_parts(self):
        self.enter(11)
        self.assertEqual(self.enter(12), 10)
        self.assertEqual(self.figures(self.order), [(10, 10), (2, 10)])
        self.assertEqual((self.enter(15), self.shown()), (7, [15, 7, False]))
        self.enter(9)
        self.assertEqual(self.figures(self.order), [(9, 10)])
        self.enter(11)
        self.enter(0)
        self.assertFalse(self.order.order_line)

    def test_a_confirmed_order_keeps_its_emptied_parts(self):
        self.enter(12)
        self.order.action_confirm()
        self.enter(13)
        self.assertEqual((self.free(-2), self.free(-1)), (0, 7))
        self.enter(0)
        self.assertEqual((self.shown(), self.free(-2)), ([0, 10, False], 10))
        self.enter(1)
        self.assertEqual(self.figures(self.order), [(1, 10), (0, 10)])

    def test_its_price_is_what_the_line_gets(self):
        self.lot("Old", -5, 6)
        self.assertEqual((self.shown(), self.enter(1)), ([0, 8, False], 8))
        self.assertEqual(self.enter(12), 9)
        self.assertEqual(self.figures(self.order), [(6, 8), (6, 10)])
        self.assertEqual(self.enter(0), 8)
