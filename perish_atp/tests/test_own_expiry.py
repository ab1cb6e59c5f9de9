"""A lot's own expiry, as printed by a vendor or set by quality control."""

from odoo.exceptions import UserError, ValidationError
from odoo.tests import Form, tagged

from .common import PerishCase, day, noon


@tagged("post_install", "-at_install")
class TestOwnExpiry(PerishCase):
    def printed(self, name, harvested, expires, quantity=10):
        lot = self.lot(name, harvested, quantity)
        lot.expiration_date = noon(expires)
        return lot

    def test_it_sets_the_days_left_and_leaves_the_harvest(self):
        lot = self.printed("A", -2, 7)
        self.assertEqual((lot.perish_harvest_date, lot.expiration_date.date()), (day(-2), day(7)))
        self.assertEqual((lot.perish_days_left, lot.removal_date.date()), (7, day(5)))
        for needed, state in [(6, "quoted"), (7, "unserved")]:
            self.customer.perish_min_days = needed
            self.assertEqual(self.quote(10, due=1).perish_state, state)

    def test_the_band_follows_the_days_left(self):
        self.printed("A", 0, 5)
        self.assertRecordValues(self.quote(1), [{"price_unit": 8, "perish_days_left": 5}])

    def test_a_later_expiry_keeps_goods_on_sale(self):
        lot = self.printed("A", -9, 12)
        line = self.sell(10)
        self.assertRecordValues(line, [{"price_unit": 10, "perish_days_left": 12}])
        self.assertEqual(self.reserved(line), {lot: 10})
        self.validate(self.open_picking(line))

    def test_lots_that_differ_in_it_are_two_sublots(self):
        usual, short = self.lot("A", -1, 10), self.printed("B", -1, 5)
        self.assertEqual(self.quote(15).perish_state, "unserved")
        first, second = self.sell(10), self.sell(10)
        self.assertEqual((self.reserved(first), self.reserved(second)), ({short: 10}, {usual: 10}))
        self.assertEqual(self.env["perish.sublot"].search([]).mapped("lot_ids"), usual | short)
        second.move_ids.move_line_ids.lot_id = short
        with self.assertRaisesRegex(UserError, r"Lot B cannot serve"):
            self.validate(self.open_picking(second))

    def test_the_first_to_expire_goes_first(self):
        self.lot("Old", -3, 10)
        short = self.printed("New", 0, 5)
        self.assertEqual(self.quote(1).perish_lot_id, short)

    def test_either_sublot_of_a_day_can_be_pinned(self):
        usual, short = self.lot("A", -1, 10), self.printed("B", -1, 5)
        line = self.quote(5)
        panel = self.env["perish.panel"].browse(line.action_perish_open_panel()["res_id"])
        for row, lot in zip(panel.sublot_ids[::-1], (usual, short), strict=True):
            row.action_pin()
            self.assertEqual(line.perish_lot_id, lot)
        self.count(usual, 0)
        line.perish_pinned_date = day(-1)
        self.assertEqual(line.perish_lot_id, short)

    def test_a_promise_follows_a_later_expiry_and_is_at_risk_after_an_earlier_one(self):
        lot = self.lot("A", -1, 10)
        line = self.sell(10)
        lot.expiration_date = noon(12)
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {lot: 10}))
        lot.expiration_date = noon(4)
        self.assertEqual(line.perish_state, "at_risk")
        self.assertIn("expiry of lot A was changed", line.perish_alert_id.note)

    def test_the_usual_expiry_or_none_is_not_an_own_one(self):
        lot = self.printed("A", -1, 4)
        for value in (noon(9), str(day(9)), False):
            lot.expiration_date = noon(4)
            lot.expiration_date = value
            self.assertEqual((lot.perish_own_expiry, lot.expiration_date.date()), (False, day(9)))

    def test_it_outlasts_a_corrected_harvest_date_and_a_new_shelf_life(self):
        usual, lot = self.lot("A", -1), self.printed("B", -1, 4)
        for each in (usual, lot):
            with Form(each) as form:
                form.perish_harvest_date = day(-2)
        self.large.shelf_life = 12
        self.assertEqual((usual | lot).mapped("perish_days_left"), [10, 4])

    def test_it_cannot_precede_the_harvest(self):
        with self.assertRaisesRegex(ValidationError, "before its harvest"):
            self.printed("A", -1, -2)

    def test_a_receipt_takes_the_printed_date_and_the_promises_that_it_can_keep(self):
        self.berries.expiration_time = 30
        purchase = self.purchase(10, 0)
        line = self.sell(10, due=1)
        lot = self.receive(purchase, "P1", expiration_date=noon(11))
        self.assertEqual((lot.perish_harvest_date, lot.perish_own_expiry), (day(0), day(11)))
        self.assertEqual((line.perish_state, self.reserved(line)), ("promised", {lot: 10}))
        self.assertFalse(self.receive(self.purchase(10, 0), "P2").perish_own_expiry)
        with self.assertRaisesRegex(UserError, "P1 already exists, and expires on"):
            self.receive(self.purchase(10, 0), "P1", expiration_date=noon(6))

    def test_generated_lot_numbers_get_no_expiry(self):
        self.berries.expiration_time = 30
        move = self.purchase(10, 0).move_ids
        names = ("product_id", "picking_id", "location_id", "location_dest_id")
        context = {f"default_{name}": move[name].id for name in names}
        context["default_tracking"] = "lot"
        rows = move.action_generate_lot_line_vals(context, "import", "", 0, "A;4\nB;6;2026-03-08")
        self.assertEqual([bool(row["expiration_date"]) for row in rows], [False, True])

    def test_grading_gives_it_to_every_lot(self):
        move = self.purchase(10, 0).move_ids
        grading = self.env["perish.grading"].browse(move.action_perish_grade()["res_id"])
        grading.own_expiry = day(6)
        grading.action_confirm()
        self.validate(move.picking_id)
        self.assertEqual(move.lot_ids.perish_days_left, 6)

    def test_goods_on_their_way_to_a_depot_keep_it(self):
        depot = self.second_warehouse()
        self.printed("A", 0, 5)
        move = {"product_id": self.berries.id, "product_uom_qty": 10}
        self.env["stock.picking"].create(
            {
                "picking_type_id": self.warehouse.int_type_id.id,
                "location_id": self.warehouse.lot_stock_id.id,
                "location_dest_id": depot.lot_stock_id.id,
                "move_ids": [(0, 0, move)],
            }
        ).action_confirm()
        self.assertEqual(self.quote(10, due=1, warehouse_id=depot.id).perish_days_left, 4)
