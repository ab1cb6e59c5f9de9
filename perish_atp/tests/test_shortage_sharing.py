from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import BaseCase, Form, tagged

from ..rules import rationing
from ..rules.choice import Need
from ..rules.sublot import Flow, Sublot
from .common import PerishCase, day


def sublot(*supply):
    goods = Sublot(day(0), day(0))
    for quantity, on in supply:
        goods.add(Flow.PLANNED, quantity, day(on))
    return goods


def need(quantity, ships=0, step=1):
    return Need(quantity, day(ships), day(ships), step=step)


@tagged("post_install", "-at_install")
class TestRationing(BaseCase):
    def test_the_largest_remainders_get_what_rounding_leaves(self):
        needs = [need(10), need(10), need(11)]
        self.assertEqual(rationing.pro_rata(sublot((10, 0)), needs), [3, 3, 4])

    def test_loose_goods_take_what_is_less_than_a_box(self):
        needs = [need(50, step=10), need(50)]
        self.assertEqual(rationing.pro_rata(sublot((46, 0)), needs), [20, 26])

    def test_a_line_shares_only_in_what_is_there_when_it_ships(self):
        goods, needs = sublot((20, 0), (60, 2)), [need(30), need(10), need(80, ships=2)]
        self.assertEqual(rationing.pro_rata(goods, needs), [15, 5, 60])
        self.assertEqual(rationing.by_priority(goods, needs[::-1]), [80, 0, 0])

    def test_an_early_line_leaves_a_later_one_its_part(self):
        needs = [need(40), need(60, ships=3)]
        self.assertEqual(rationing.pro_rata(sublot((50, 0)), needs), [20, 30])


@tagged("post_install", "-at_install")
class TestShortageSharing(PerishCase):
    @classmethod
    def setUpClass(cls):
        """Three lines want 200 kg, and 150 are left."""
        super().setUpClass()
        cls.manager = cls.user("manager", "base.group_user,sales_team.group_sale_manager")
        volume = {"min_quantity": 90, "compute_price": "fixed", "fixed_price": 7}
        prices = cls.env["product.pricelist"].create(
            {"name": "Volume", "item_ids": [Command.create(volume)]}
        )
        chain = cls.env["res.partner"].create({"name": "Chain", "perish_priority": "2"})
        cls.goods_lot = cls.lot("A", -1, 200)
        cls.lines = cls.sell(100, due=1, pricelist_id=prices.id) | cls.sell(60, due=1)
        cls.lines |= cls.sell(40, due=1, partner_id=chain.id)
        cls.count(cls.goods_lot, 150)

    def preview(self, **values):
        lines = self.env["sale.order.line"].with_user(self.manager)
        action = lines.action_perish_share_shortage()
        with Form(lines.env[action["res_model"]].browse(action["res_id"])) as form:
            for name, value in values.items():
                form[name] = value
        return form.record

    def shares(self, preview):
        rows = preview.row_ids.grouped("line_id")
        return [rows[line].quantity for line in self.lines if line in rows]

    def lost(self):
        sales = self.env["perish.lost.sale"].search([("line_id", "in", self.lines.ids)])
        return sorted((sale.quantity, sale.value) for sale in sales)

    def test_in_proportion_every_line_is_cut_and_keeps_its_price(self):
        self.lines[0].order_id.action_lock()
        preview = self.preview()
        self.assertEqual(self.shares(preview), [75, 45, 30])
        self.assertEqual(sum(preview.row_ids.mapped("missing_value")), 425)
        self.assertEqual(self.lines.mapped("product_uom_qty"), [100, 60, 40])

        preview.action_confirm()
        self.assertEqual(self.lines.mapped("product_uom_qty"), [75, 45, 30])
        self.assertEqual(self.lines.mapped("price_unit"), [7, 10, 10])
        self.assertEqual(set(self.lines.mapped("perish_state")), {"promised"})
        self.assertEqual([self.reserved(line)[self.goods_lot] for line in self.lines], [75, 45, 30])
        self.assertEqual(self.lost(), [(10, 100), (15, 150), (25, 175)])
        self.assertFalse(self.lines.order_id.activity_ids)
        self.assertTrue(self.lines[0].order_id.locked)
        self.assertIn("was cut by 25 kg", self.notes(self.lines[0].order_id))
        with self.assertRaisesRegex(UserError, "has changed since this preview"):
            preview.action_confirm()
        with self.assertRaisesRegex(UserError, "no shortage to share"):
            self.preview()

    def test_by_priority_the_last_line_may_get_nothing(self):
        self.count(self.goods_lot, 90)
        self.preview(rule="priority").action_confirm()
        self.assertEqual(self.lines.mapped("product_uom_qty"), [50, 0, 40])
        self.assertEqual(self.lines.mapped("perish_state"), ["promised", "none", "promised"])
        self.assertEqual(self.lost(), [(50, 350), (60, 600)])

    def test_the_rest_can_wait_for_other_goods(self):
        self.count(self.goods_lot, 90)
        self.preview(rule="priority", rest="backorder").action_confirm()
        parts = self.lines[0].order_id.order_line
        self.assertEqual(parts.mapped("product_uom_qty"), [50, 50])
        self.assertEqual(parts.mapped("perish_state"), ["promised", "unserved"])
        self.assertEqual(self.lines[1].perish_state, "at_risk")
        self.assertEqual(self.lost(), [])

        self.lot("B", 0, 110)
        self.assertEqual(set(self.lines.order_id.order_line.mapped("perish_state")), {"promised"})
        self.assertEqual(parts.mapped("price_unit"), [7, 7])

    def test_lists_sort_and_add_up_the_value_to_deliver(self):
        chain = self.lines[2]
        chain.move_ids.quantity = 15
        self.validate(self.open_picking(chain))
        self.assertEqual(self.lines.mapped("perish_open_value"), [700, 600, 250])
        domain = [("id", "in", self.lines.ids)]
        self.assertEqual(self.lines.search(domain, order="perish_open_value")[0], chain)
        self.assertEqual(self.lines._read_group(domain, [], ["perish_open_value:sum"]), [(1550,)])

    def test_the_preview_names_the_orders_that_will_need_a_credit_note(self):
        self.assertFalse(self.preview().credit_warning)
        self.lines[1].sudo().qty_invoiced = 60
        self.assertIn(self.lines[1].order_id.name, self.preview().credit_warning)
        self.assertFalse(self.preview(rest="backorder").credit_warning)

    def test_a_line_that_is_being_picked_keeps_its_goods(self):
        self.lines[2].move_ids.picked = True
        self.assertEqual(self.shares(self.preview()), [69, 41])

    def test_lines_whose_goods_are_all_gone_are_not_cut(self):
        self.goods_lot.perish_on_hold = True
        with self.assertRaisesRegex(UserError, "no shortage to share"):
            self.preview()

    def test_a_share_can_be_typed_within_what_there_is(self):
        preview = self.preview()
        rows = preview.row_ids.grouped("line_id")
        for quantity, refusal in [(-1, "between 0"), (101, "between 0"), (80, "more than there")]:
            rows[self.lines[0]].quantity = quantity
            with self.assertRaisesRegex(UserError, refusal):
                preview.action_confirm()
        rows[self.lines[1]].quantity = 39.5
        preview.action_confirm()
        self.assertEqual(self.lines.mapped("product_uom_qty"), [80, 39.5, 30])
