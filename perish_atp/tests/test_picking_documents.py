"""What the warehouse reads on a transfer and its picking list, and what Validate asks for."""

from unittest.mock import patch

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import Form, tagged

from .common import PerishCase, day


@tagged("post_install", "-at_install")
class TestPickingDocuments(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.small = cls.subtype("Small")
        cls.clerk = cls.user("clerk", "stock.group_stock_user")
        cls.mixed = {"perish_share_ids": cls.shares({cls.large: 0.6, cls.small: 0.4})}

    def contents(self, moves):
        self.env.invalidate_all()
        return moves.with_user(self.clerk).mapped("perish_contents")

    def picking_list(self, picking):
        reports = self.env["ir.actions.report"].with_user(self.clerk)
        # Drawing barcodes takes a system library, which only the browser tests install.
        with patch.object(type(reports), "barcode", return_value=b""):
            html, _type = reports._render_qweb_html("stock.action_report_picking", picking.ids)
        return html.decode()

    def press_validate(self, picking):
        picking = picking.with_user(self.clerk).with_context(perish_ask_grades=True)
        return picking.button_validate()

    def dialog(self, action):
        self.assertEqual(action["res_model"], "perish.grading")
        gradings = self.env["perish.grading"].with_user(self.clerk)
        return gradings.with_context(**action["context"]).browse(action["res_id"])

    def test_every_step_shows_the_promised_lot_as_text(self):
        self.warehouse.delivery_steps = "pick_ship"
        self.lot("<b>A&B", -1, 10)
        line = self.sell(4)
        for _step in ("pick", "ship"):
            picking = self.open_picking(line)
            self.assertIn("Harvest 03/01/2026 · Lot &lt;b&gt;A&amp;B", self.picking_list(picking))
            self.validate(picking)
        expected = ["Large · Harvest 03/01/2026 · Lot <b>A&B"] * 2
        self.assertEqual(self.contents(line.move_ids), expected)

    def test_goods_on_order_have_no_lot_yet(self):
        self.purchase(10, 1)
        picking = self.open_picking(self.sell(4, due=2))
        expected = "Large · Harvest 03/03/2026 · No lot yet"
        self.assertEqual(self.contents(picking.move_ids), [expected])
        self.assertIn(expected, self.picking_list(picking))

    def test_a_promise_at_risk_is_marked(self):
        lot = self.lot("A", -1, 10)
        move = self.sell(8).move_ids.with_user(self.clerk)
        self.assertFalse(move.perish_is_at_risk)
        self.scrap(lot, 5)
        self.assertEqual(self.contents(move), ["At risk: Large · Harvest 03/01/2026 · Lot A"])
        self.assertTrue(move.perish_is_at_risk)

    def test_the_promise_stays_in_sight_when_another_lot_is_taken(self):
        self.lot("A", -1, 10).perish_own_expiry = day(8)
        move = self.sell(4).move_ids
        move.move_line_ids.lot_id = self.lot("B", 0, 10, self.small)
        self.assertEqual(
            self.contents(move)[0].splitlines(),
            [
                "Promised: Large · Harvest 03/01/2026 · Expires 03/10/2026 · Lot A",
                "Taken: Small · Harvest 03/02/2026 · Lot B",
            ],
        )

    def test_a_kit_shows_what_its_components_reserve_and_await(self):
        hamper = self.goods("Hamper", is_storable=False)
        parts = [(self.berries, 8), (self.goods("Basket"), 1)]
        self.env["mrp.bom"].create(
            {
                "product_tmpl_id": hamper.product_tmpl_id.id,
                "type": "phantom",
                "product_uom_id": self.kg.id,
                "bom_line_ids": [
                    Command.create({"product_id": part.id, "product_qty": quantity})
                    for part, quantity in parts
                ],
            }
        )
        self.lot("A", -1, 5)
        self.purchase(10, 1)
        line = self.sell(1, due=2, line={"product_id": hamper.id})
        berries, basket = self.contents(line.move_ids.sorted("product_qty", reverse=True))
        self.assertEqual(
            berries.splitlines(),
            ["Large · Harvest 03/01/2026 · Lot A", "Large · Harvest 03/03/2026 · No lot yet"],
        )
        self.assertFalse(basket)

    def test_validate_grades_each_line_and_then_receives(self):
        order = self.purchase(10, 0, confirm=False, **self.mixed).order_id
        figs = self.goods("Figs")
        self.subtype("Black", figs)
        order.order_line = [Command.create({"product_id": figs.id, "product_qty": 5})]
        order.button_confirm()
        receipt = order.picking_ids
        receipt.move_line_ids.filtered(lambda ml: ml.product_id == self.berries).lot_name = "P1"
        receipt.move_ids.picked = True
        first = self.dialog(self.press_validate(receipt))
        self.assertEqual(first.grade_ids.mapped("lot_name"), ["P1", False])
        first.grade_ids[1].lot_name = "P2"
        second = self.dialog(first.action_confirm())
        second.harvest_date = day(-2)
        second.grade_ids.lot_name = "F1"
        second.action_confirm()
        self.assertRecordValues(receipt, [{"state": "done", "backorder_ids": []}])
        self.assertEqual(
            "\n".join(
                self.contents(receipt.move_ids.sorted("quantity", reverse=True))
            ).splitlines(),
            [
                "Large · Harvest 03/02/2026 · Lot P1 (6 kg)",
                "Small · Harvest 03/02/2026 · Lot P2 (4 kg)",
                "Black · Harvest 02/28/2026 · Lot F1",
            ],
        )

    def test_validate_asks_nothing_of_a_program_or_a_complete_line(self):
        receipt = self.purchase(10, 0).move_ids.picking_id
        with self.assertRaisesRegex(UserError, "Lot/Serial Number"):
            receipt.button_validate()
        receipt.move_line_ids.lot_name = "P1"
        self.press_validate(receipt)
        self.assertEqual(receipt.state, "done")

    def test_validate_grades_a_draft_receipt_with_no_purchase(self):
        form = Form(self.env["stock.picking"].with_user(self.clerk))
        form.picking_type_id = self.warehouse.in_type_id
        with form.move_ids.new() as move:
            move.product_id, move.product_uom_qty = self.berries, 7
        receipt = form.save()
        self.dialog(self.press_validate(receipt)).action_confirm()
        self.assertRecordValues(receipt.move_ids, [{"state": "done", "quantity": 7}])

    def test_produce_grades_again_when_the_output_has_changed(self):
        self.clerk.group_ids += self.env.ref("mrp.group_mrp_user")
        order = self.manufacture(10, 0, **self.mixed).with_user(self.clerk)
        self.dialog(order.action_perish_grade()).action_confirm()
        order.qty_producing = 15
        self.dialog(order.with_context(perish_ask_grades=True).button_mark_done()).action_confirm()
        self.assertEqual(order.state, "done")
        self.assertEqual(order.finished_move_line_ids.mapped("quantity"), [9, 6])
