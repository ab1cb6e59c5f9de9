from odoo import Command
from odoo.exceptions import AccessError, RedirectWarning, UserError
from odoo.tests import Form, tagged

from .common import PerishCase, day, noon


@tagged("post_install", "-at_install")
class TestOrderEntry(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.fresh = cls.lot("Fresh", -1, 10)
        cls.old = cls.lot("Old", -5, 10)

    def test_a_quote_shows_the_sublot_its_days_and_its_price(self):
        line = self.quote(5, due=1)
        expected = {"perish_state": "quoted", "perish_lot_id": self.old.id, "perish_days_left": 4}
        self.assertRecordValues(line, [{**expected, "price_unit": 8}])
        self.assertEqual(line.perish_subtype_id, self.large)

    def test_the_policy_goes_by_harvest_date_not_by_arrival(self):
        self.assertEqual(self.quote(5).perish_lot_id, self.old)  # It came in last.
        self.company.perish_policy = "freshest"
        self.assertEqual(self.quote(5).perish_lot_id, self.fresh)

    def test_the_form_quotes_before_it_is_saved(self):
        with Form(self.env["sale.order"]) as order:
            order.partner_id = self.customer
            with order.order_line.new() as line:
                line.product_id = self.berries
                line.product_uom_qty = 7
                self.assertEqual((line.perish_lot_id, line.price_unit), (self.old, 8))
            with order.order_line.new() as line:
                line.product_id = self.berries
                line.product_uom_qty = 7
            with order.order_line.edit(1) as line:
                self.assertEqual((line.perish_lot_id, line.price_unit), (self.fresh, 10))
            order.commitment_date = noon(3)
            with order.order_line.edit(0) as line:
                self.assertEqual((line.perish_lot_id, line.price_unit), (self.old, 5))
        self.assertEqual(order.record.order_line.mapped("price_unit"), [5, 8])

    def test_a_quote_takes_nothing(self):
        self.quote(10)
        self.assertEqual(self.free(-5), 10)

    def test_confirming_promises_the_lot_and_the_delivery_reserves_it(self):
        self.company.perish_policy = "freshest"
        line = self.sell(6)
        self.assertEqual(line.perish_state, "promised")
        self.assertEqual(self.reserved(line), {self.fresh: 6})
        self.assertEqual((self.free(-1), self.free(-5)), (4, 10))

    def test_shipping_leaves_what_is_free_unchanged(self):
        line = self.sell(6)
        self.validate(self.open_picking(line))
        self.assertEqual((self.free(-5), line.perish_lot_id), (4, self.old))

    def test_cancelling_frees_the_lot_and_reopening_quotes_again(self):
        line = self.sell(10)
        line.order_id.action_cancel()
        self.assertEqual((line.perish_state, self.free(-5)), ("none", 10))
        self.sell(10)
        line.order_id.action_draft()
        self.assertRecordValues(line, [{"perish_lot_id": self.fresh.id, "price_unit": 10}])
        line.order_id.action_confirm()
        self.assertEqual(self.reserved(line), {self.fresh: 10})

    def test_cancelling_only_the_delivery_frees_the_lot(self):
        self.open_picking(self.sell(10)).action_cancel()
        self.assertEqual(self.free(-5), 10)

    def test_confirming_keeps_the_quoted_sublot(self):
        line = self.quote(5)
        self.lot("Older", -7, 10)
        line.order_id.action_confirm()
        self.assertRecordValues(line, [{"perish_lot_id": self.old.id, "price_unit": 8}])

    def test_confirming_chooses_again_and_leaves_a_note_if_the_sublot_has_gone(self):
        line = self.quote(7)
        self.sell(7)
        line.order_id.action_confirm()
        self.assertRecordValues(line, [{"perish_lot_id": self.fresh.id, "price_unit": 10}])
        self.assertIn("harvest changed from Wed 25 Feb to Sun 1 Mar", self.notes(line.order_id))
        self.assertIn("price changed", self.notes(line.order_id))

    def test_a_quotation_warns_once_others_have_taken_its_goods(self):
        order = self.quote(6).order_id

        def warnings():
            self.env.invalidate_all()
            return order.perish_has_unserved, order.perish_warning

        self.sell(4)
        self.assertEqual(warnings(), (False, ""))
        send = order.with_context(perish_warn=True).action_quotation_send
        composer = send()
        self.sell(3)
        has_unserved, warning = warnings()
        self.assertFalse(has_unserved)
        self.assertIn("Confirming would take the harvest of Sun 1 Mar, with 9 days left", warning)
        with self.assertRaises(RedirectWarning) as asked:
            send()
        self.assertIn(warning, asked.exception.args[0])
        self.assertEqual(asked.exception.args[1], composer)
        self.assertEqual(order.action_quotation_send(), composer)  # A program is not asked.
        self.sell(7)
        has_unserved, warning = warnings()
        self.assertTrue(has_unserved)
        self.assertIn("the largest has 3 kg", warning)
        with Form(order) as form:
            form.client_order_ref = "Edited"
            self.assertEqual(form.perish_warning, warning)

    def test_a_sublot_spans_the_lots_of_one_harvest(self):
        other_grower = self.lot("Old 2", -5, 5)
        line = self.sell(14)
        self.assertEqual(line.perish_lot_id, self.old)
        self.assertEqual(self.reserved(line), {self.old: 10, other_grower: 4})

    def test_a_line_never_mixes_harvests(self):
        line = self.quote(15)
        self.assertEqual(line.perish_state, "unserved")
        with self.assertRaises(UserError) as refusal:
            line.order_id.action_confirm()
        for words in ("the largest has 10 kg", "Reduce to 10 kg", "10 kg + 5 kg"):
            self.assertIn(words, str(refusal.exception))
        self.assertEqual(line.order_id.state, "draft")

    def test_goods_that_expire_before_they_are_due_are_not_promised(self):
        with self.assertRaisesRegex(UserError, "too old to sell on Tue 10 Mar"):
            self.sell(6, due=8)

    def test_orders_confirmed_together_do_not_share_goods(self):
        lines = self.quote(7) | self.quote(7)
        lines.order_id.action_confirm()
        self.assertEqual(lines.perish_lot_id, self.old | self.fresh)

    def test_only_a_manager_confirms_a_line_with_no_lot(self):
        seller = self.user("seller", "sales_team.group_sale_salesman")
        line = self.quote(15, user=seller)
        with self.assertRaises(AccessError):
            line.order_id.action_perish_confirm_unserved()
        with self.assertRaisesRegex(UserError, "cannot be promised"):
            line.order_id.with_context(perish_unserved="internal").action_confirm()
        manager = self.user("boss", "sales_team.group_sale_manager")
        line.order_id.with_user(manager).action_perish_confirm_unserved()
        self.assertEqual((line.perish_state, self.reserved(line)), ("unserved", {}))
        self.assertEqual(line.order_id.activity_ids.user_id, seller)

    def test_an_order_signed_online_always_confirms_at_its_price(self):
        lines = self.quote(7, 9)
        self.sell(8)
        lines.order_id.signed_on = noon(0)
        lines.order_id._validate_order()
        self.assertEqual(lines.mapped("perish_state"), ["unserved", "promised"])
        self.assertEqual(lines.mapped("price_unit"), [8, 10])

    def test_a_signed_guarantee_holds_or_puts_its_line_at_risk(self):
        fresh = {"perish_pinned_date": day(-1)}
        first, second = self.quote(8, line=fresh), self.quote(8, line=fresh)
        self.sell(8, line=fresh)
        fresher = self.lot("Fresher", 0, 10)
        for line in (first, second):
            line.order_id.signed_on = noon(0)
            line.order_id._validate_order()
        self.assertRecordValues(
            first | second,
            [
                {"perish_state": "promised", "perish_lot_id": fresher.id, "perish_days_left": 10},
                {"perish_state": "at_risk", "perish_lot_id": self.old.id, "perish_days_left": 9},
            ],
        )
        self.assertFalse(first.order_id.activity_ids)
        self.assertIn("guaranteed 9 days left", second.order_id.activity_ids.note)
        self.assertEqual(self.free(-5), 2)
        second.perish_pinned_date = day(-5)  # The customer has agreed to the older goods.
        self.assertEqual((second.perish_state, second.perish_days_left), ("promised", 5))
        self.validate(self.open_picking(second))
        self.assertEqual(second.qty_delivered, 8)

    def test_a_line_added_to_a_confirmed_order_is_promised(self):
        order = self.sell(8).order_id
        new = {"product_id": self.berries.id, "product_uom_qty": 5}
        order.order_line = [Command.create(new)]
        line = order.order_line[1]
        self.assertEqual((line.price_unit, self.reserved(line)), (10, {self.fresh: 5}))
        with self.assertRaisesRegex(UserError, "cannot be promised"):
            order.order_line = [Command.create({**new, "product_uom_qty": 6})]

    def test_other_reservations_are_not_promised(self):
        jam = self.goods("Jam")
        component = {"product_id": self.berries.id, "product_uom_qty": 14}
        self.manufacture(1, 0, product_id=jam.id, move_raw_ids=[Command.create(component)])
        self.assertEqual(self.free(-1) + self.free(-5), 6)
        self.assertEqual(self.quote(7).perish_state, "unserved")

    def test_other_products_behave_as_in_stock_odoo(self):
        crates = self.goods("Crates")
        line = self.sell(500, line={"product_id": crates.id})
        self.assertRecordValues(line, [{"perish_state": "none", "price_unit": 10}])
        self.assertEqual(line.move_ids.state, "confirmed")

    def test_a_caller_cannot_write_its_own_promise(self):
        with self.assertRaises(AccessError):
            self.quote(5).write({"perish_state": "promised", "perish_harvest_date": day(0)})
