from datetime import timedelta

from odoo import Command
from odoo.tests import Form, tagged

from ..promising.ledger import Ledger
from ..rules.sublot import Flow
from .common import PerishCase, day, noon


@tagged("post_install", "-at_install")
class TestByproducts(PerishCase):
    """Ten of juice, which has no subtype, leave five of pulp."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.juice, cls.pulp = cls.goods("Juice"), cls.goods("Pulp")
        cls.fine = cls.subtype("Fine", cls.pulp)
        cls.env["mrp.bom"].create(
            {
                "product_tmpl_id": cls.juice.product_tmpl_id.id,
                "product_qty": 10,
                "bom_line_ids": [Command.create({"product_id": cls.berries.id, "product_qty": 15})],
                "byproduct_ids": [Command.create({"product_id": cls.pulp.id, "product_qty": 5})],
            }
        )
        cls.lot("A", -2, 300)

    def press(self, starts, confirm=True):
        return self.manufacture(200, starts, confirm, product_id=self.juice.id)

    def sell_pulp(self, quantity, due=3):
        return self.sell(quantity, due=due, line={"product_id": self.pulp.id})

    def test_a_draft_counts_for_planning_only(self):
        order = self.press(1, confirm=False)
        for without, expected in (([], 100), (order.ids, 0)):
            ledger = Ledger(self.fine, self.warehouse, without_productions=without)
            sublot = ledger.stock(self.fine, self.warehouse).sublot(day(1))
            self.assertEqual(sublot.total({Flow.DRAFT}), expected)
        self.assertEqual(self.free(1, self.fine), 0)

    def test_a_promise_follows_the_order_and_passes_to_the_lot(self):
        order = self.press(1)
        line = self.sell_pulp(80)
        self.assertEqual((line.perish_harvest_date, self.free(1, self.fine)), (day(1), 20))
        order.date_start = noon(2)
        self.assertEqual((line.perish_state, line.perish_harvest_date), ("promised", day(2)))
        self.go_to(2)
        order.with_user(self.user("maker", "mrp.group_mrp_user")).button_mark_done()
        lot = order.move_byproduct_ids.lot_ids
        self.assertEqual((lot.perish_subtype_id, lot.perish_harvest_date), (self.fine, day(2)))
        self.assertEqual((self.reserved(line), self.free(2, self.fine)), ({lot: 80}, 20))
        self.assertFalse(line.order_id.activity_ids)

    def test_a_late_cut_or_cancelled_order_puts_promises_at_risk(self):
        order = self.press(1)
        line = self.sell_pulp(80)
        order.date_start = noon(4)
        self.assertEqual(line.perish_state, "at_risk")
        order.date_start = noon(1)
        self.assertEqual(line.perish_state, "promised")
        for quantity, state in ((100, "at_risk"), (200, "promised")):
            change = {"mo_id": order.id, "product_qty": quantity}
            self.env["change.production.qty"].create(change).change_prod_qty()
            self.assertEqual(line.perish_state, state)
        order.action_cancel()
        self.assertIn(f"{order.name} was cancelled", line.order_id.activity_ids.note)

    def test_a_backorder_brings_the_rest(self):
        order = self.press(0)
        line = self.sell_pulp(80)
        with Form(order) as form:
            form.qty_producing = 50
        order.with_context(skip_backorder=True, mo_ids_to_backorder=order.ids).button_mark_done()
        self.assertEqual(sum(self.reserved(line).values()), 25)
        self.assertEqual((line.perish_state, self.free(0, self.fine)), ("promised", 20))

    def test_several_subtypes_are_expected_by_their_shares_and_graded(self):
        order = self.press(0)
        self.fine.share = 0.7
        coarse = self.subtype("Coarse", self.pulp, share=0.3)
        self.env.cr.flush()
        self.assertEqual((self.free(0, self.fine), self.free(0, coarse)), (70, 30))
        action = order.button_mark_done()
        grading = self.env["perish.grading"].with_context(**action["context"])
        grading = grading.browse(action["res_id"])
        grading.grade_ids[1].quantity = 20
        grading.action_confirm()
        self.assertEqual(order.state, "done")
        self.assertEqual((self.free(0, self.fine), self.free(0, coarse)), (70, 20))

    def test_a_byproduct_may_age_from_the_components(self):
        self.pulp.perish_ageing_start = "components"
        order = self.press(0)
        self.assertEqual(self.free(-2, self.fine), 100)
        order.button_mark_done()
        self.assertEqual(order.move_byproduct_ids.lot_ids.perish_harvest_date, day(-2))


@tagged("post_install", "-at_install")
class TestAgeFromComponents(PerishCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.salad = cls.goods("Salad", perish_ageing_start="components")
        cls.bowl = cls.subtype("Bowl", cls.salad, shelf_life=14, price_policy_id=False)

    def mix(self, component, **values):
        part = Command.create({"product_id": component.id, "product_uom_qty": 10})
        return self.manufacture(10, 0, product_id=self.salad.id, move_raw_ids=[part], **values)

    def test_goods_expire_with_a_component_whatever_is_typed(self):
        leaves = self.goods("Leaves", tracking="lot", use_expiration_date=True)
        dated = {"name": "L", "product_id": leaves.id, "expiration_date": noon(2)}
        self.count(self.env["stock.lot"].create(dated), 10)
        self.lot("A", -8, 10)
        for component, typed in ((leaves, {}), (self.berries, {"perish_harvest_date": day(-1)})):
            order = self.mix(component, **typed)
            self.assertEqual(order.perish_harvest_date + timedelta(14), day(2))
            order.button_mark_done()
            self.assertEqual(order.lot_producing_ids.expiration_date.date(), day(2))

    def test_promises_hear_that_the_components_are_older(self):
        order = self.mix(self.berries)
        line = self.sell(10, due=1, line={"product_id": self.salad.id})
        self.assertEqual(line.perish_harvest_date, day(-4))  # Even fresh berries keep only 10 days.
        self.lot("A", -3, 10)
        order.action_assign()
        self.env.cr.flush()
        self.assertEqual((order.perish_harvest_date, line.perish_state), (day(-7), "at_risk"))
        self.assertIn("older than planned", line.order_id.activity_ids.note)

    def test_a_planned_age_gives_way_to_the_true_one(self):
        order = self.mix(self.berries, confirm=False, perish_harvest_date=day(-7))
        order._perish_store_fingerprint()  # As a plan does with its drafts.
        order.action_confirm()
        line = self.sell(10, due=1, line={"product_id": self.salad.id})
        self.assertEqual(line.perish_harvest_date, day(-7))
        self.lot("A", -1, 10)
        order.action_assign()
        order.button_mark_done()
        self.assertEqual(order.lot_producing_ids.perish_harvest_date, day(-5))
        self.assertEqual(self.reserved(line), {order.lot_producing_ids: 10})
