from random import Random

from odoo import Command
from odoo.exceptions import UserError
from odoo.tests import Form, tagged

from .common import PerishCase, day, noon


class CapacityCase(PerishCase):
    """The line works 6 to 14 but on Sundays. A kg costs 4 and a minute, a setup 30 and 20."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.company.perish_promise_from = "capacity"
        shifts = [
            Command.create({"name": "Day", "dayofweek": str(n), "hour_from": 6, "hour_to": 14})
            for n in range(6)
        ]
        cls.week = cls.env["resource.calendar"].create(
            {"name": "Six days", "tz": "UTC", "attendance_ids": shifts}
        )
        cls.line = cls.workcenter("Line", time_start=20)
        cls.berries.standard_price = 4
        cls.bom = cls.bill(cls.berries)
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")

    @classmethod
    def workcenter(cls, name, **values):
        usual = {"name": name, "resource_calendar_id": cls.week.id, "tz": "UTC"}
        return cls.env["mrp.workcenter"].create(usual | values)

    @classmethod
    def bill(cls, product):
        packing = {"name": "Pack", "workcenter_id": cls.line.id, "time_cycle_manual": 1}
        return cls.env["mrp.bom"].create(
            {
                "product_tmpl_id": product.product_tmpl_id.id,
                "product_uom_id": cls.kg.id,
                "perish_setup_cost": 30,
                "operation_ids": [Command.create(packing)],
            }
        )

    @classmethod
    def component(cls, name, **values):
        part = cls.goods(name, standard_price=4, **values)
        cls.bom.bom_line_ids = [Command.create({"product_id": part.id, "product_qty": 1})]
        return part

    @classmethod
    def bought(cls, **price):
        cls.bom.active = False
        cls.berries.seller_ids = [
            Command.create({"partner_id": cls.vendor.id, "price": 4, "delay": 2, **price})
        ]

    @classmethod
    def planned(cls, order):
        """Make it a draft of an applied plan."""
        order.perish_run_id = cls.env["perish.run"].create({"kind": "production"})
        order._perish_store_fingerprint()
        return order

    def sold(self, *quantities, **values):
        return self.sell(*quantities, user=self.seller, **values).sudo()

    def batches(self):
        """Each open order's day, quantity and state."""
        orders = self.env["mrp.production"].search(
            [("company_id", "=", self.company.id), ("state", "!=", "cancel")],
            order="date_start, id",
        )
        return [((o.date_start.date() - day(0)).days, o.product_qty, o.state) for o in orders]

    def purchases(self):
        lines = self.env["purchase.order.line"].search([("company_id", "=", self.company.id)])
        return [((p.date_planned.date() - day(0)).days, p.product_qty, p.state) for p in lines]

    def panel(self, line, user):
        action = line.with_user(user).action_perish_open_panel()
        return self.env["perish.panel"].with_user(user).browse(action["res_id"])

    def assertUnserved(self, line, cause):
        self.assertEqual(line.perish_state, "unserved")
        self.assertIn(cause, line.order_id.perish_warning)


@tagged("post_install", "-at_install")
class TestMaking(CapacityCase):
    def test_a_quote_writes_nothing_and_confirming_makes_it_on_the_latest_day(self):
        line = self.quote(100, due=6, user=self.seller)
        self.assertRecordValues(
            line,
            [{"perish_state": "quoted", "perish_source": "make", "perish_harvest_date": day(5)}],
        )
        self.assertIn("Make 100 kg on Sat 7 Mar", self.panel(line, self.seller).advice)
        self.assertEqual(self.batches(), [])
        line.order_id.action_confirm()
        self.assertRecordValues(line, [{"perish_state": "promised", "perish_source": False}])
        self.assertEqual(self.batches(), [(5, 100, "confirmed")])

    def test_stock_goes_first_and_other_settings_make_nothing(self):
        self.lot("A", -1, 10)
        self.assertEqual(self.sold(10, due=1).perish_harvest_date, day(-1))
        for setting in ("supply", "plan"):
            self.company.perish_promise_from = setting
            self.assertEqual(self.quote(10, due=1).perish_state, "unserved")

    def test_a_batch_is_raised_by_the_shortfall_and_lowered_again(self):
        order = self.manufacture(100, 1)
        self.sold(70, due=2)
        line = self.sold(31, due=2)  # Too little to pay for a setup, were it the whole line.
        self.assertEqual((self.batches(), self.free(1)), ([(1, 101, "confirmed")], 0))
        line.with_user(self.seller).product_uom_qty = 80
        self.assertEqual((order.product_qty, order.workorder_ids.duration_expected), (150, 170))
        line.with_user(self.seller).product_uom_qty = 50
        self.assertEqual((order.product_qty, order.workorder_ids.duration_expected), (120, 140))
        line.order_id.with_user(self.seller).action_cancel()
        self.assertEqual(self.batches(), [(1, 100, "confirmed")])

    def test_cancelling_leaves_what_others_count_on_and_what_has_started(self):
        first, second, third = (self.sold(quantity, due=1) for quantity in (100, 2, 3))
        first.order_id.action_cancel()
        self.assertEqual(self.batches(), [(1, 5, "confirmed")])
        (second | third).order_id.action_cancel()
        self.assertEqual(self.batches(), [])
        line = self.sold(50, due=0)
        self.env["mrp.workorder"].search([("state", "=", "ready")], order="id desc")[
            0
        ].button_start()
        line.order_id.action_cancel()
        self.assertEqual(self.batches(), [(0, 50, "progress")])

    def test_lines_share_neither_an_hour_nor_a_surplus(self):
        self.company.perish_frozen_days = 1
        lines = self.quote(300, 200, 160, 1, due=1, user=self.seller)
        self.assertEqual(lines.mapped("perish_state"), ["quoted", "unserved", "quoted", "unserved"])
        self.assertUnserved(lines[1], "Line has too little free time")
        order = lines.order_id
        (lines[1] | lines[3]).unlink()
        late = self.quote(10, due=1)
        order.action_confirm()
        self.assertEqual(self.batches(), [(1, 460, "confirmed")])
        with self.assertRaisesRegex(UserError, "(?s)too little free time.*Deliver on Wed 4 Mar"):
            late.order_id.action_confirm()

    def test_the_form_counts_the_other_lines_hours(self):
        form = Form(self.quote(300, due=0).order_id)  # 360 minutes are left today.
        for quantity, state in ((50, "unserved"), (40, "quoted")):
            with form.order_line.new() as line:
                line.product_id, line.product_uom_qty = self.berries, quantity
                self.assertEqual(line.perish_state, state)

    def test_every_operation_needs_time_and_an_alternative_will_do(self):
        oven = self.workcenter("Oven")
        self.bom.operation_ids = [
            Command.create({"name": "Bake", "workcenter_id": oven.id, "time_cycle_manual": 4})
        ]
        self.sold(80, due=0)
        self.assertUnserved(self.quote(20, due=0), "Oven has too little")
        oven.alternative_workcenter_ids = spare = self.workcenter("Spare")
        self.sold(20, due=0)
        self.assertEqual(spare.order_ids.duration_expected, 80)

    def test_it_must_pay_unless_another_line_pays_for_the_setup(self):
        self.assertUnserved(self.quote(4.9, due=1), "would not pay")
        self.assertUnserved(self.quote(100, due=1, line={"price_unit": 4.2}), "would not pay")
        self.assertEqual(self.sold(1, 5, due=1).mapped("perish_state"), ["promised"] * 2)
        self.assertEqual(self.batches(), [(1, 6, "confirmed")])

    def test_a_batch_size_and_a_minimum_lot_are_kept_and_paid_for(self):
        self.bom.write({"enable_batch_size": True, "batch_size": 50})
        self.assertUnserved(self.quote(20, due=1), "would not pay")
        self.sold(60, due=1)
        self.assertEqual(self.batches(), [(1, 50, "confirmed")] * 2)
        block = self.env["perish.block"].create(
            {"name": "Red", "min_lot": 200, "setup_minutes": 60}
        )
        self.bom.write({"enable_batch_size": False, "perish_block_id": block.id})
        self.customer.perish_min_days = 10
        self.assertUnserved(self.quote(80, due=3), "would not pay")
        self.sold(90, due=3)
        self.assertEqual(self.batches()[2:], [(3, 200, "confirmed")])
        self.assertUnserved(self.quote(311, due=3), "too little free time")

    def test_grades_are_made_by_their_share_and_delivered_in_full(self):
        self.large.share = 0.7
        small = self.subtype("Small", share=0.3, price_factor=0.8)
        rows = [(self.large, 100), (small, 40), (small, 11)]
        lines = [
            Command.create(
                {"product_id": self.berries.id, "perish_subtype_id": s.id, "product_uom_qty": q}
            )
            for s, q in rows
        ]
        lines = self.sold(due=1, order_line=lines)
        self.assertEqual(self.batches(), [(1, 170, "confirmed")])
        lines |= self.sold(20, due=1)
        self.assertEqual(self.batches(), [(1, 171.43, "confirmed")])
        self.go_to(1)
        order = self.env["mrp.production"].search([("product_id", "=", self.berries.id)])
        self.env["perish.grading"].browse(order.action_perish_grade()["res_id"]).action_confirm()
        order.button_mark_done()
        for picking in self.open_picking(lines):
            self.validate(picking)
        self.assertEqual(lines.mapped("qty_delivered"), [100, 40, 11, 20])

    def test_whatever_is_quoted_can_be_confirmed_and_fits_the_shift(self):
        rng, salad = Random(1), self.goods("Salad", standard_price=7)
        self.large.share, self.customer.perish_fixed_price = 0.7, True
        small = self.subtype("Small", share=0.3, price_factor=0.8)
        subtypes = [self.large, small, self.subtype("Mixed", salad)]
        self.bill(salad)
        self.lot("A", -1, 30)
        states = []
        for _order in range(8):
            rows = [
                {"product_id": subtype.product_id.id, "perish_subtype_id": subtype.id}
                | {"product_uom_qty": rng.choice([3, 8, 21, 47, 90])}
                for subtype in rng.choices(subtypes, k=5)
            ]
            lines = self.quote(due=rng.randint(0, 1), order_line=list(map(Command.create, rows)))
            order, states = lines.order_id, states + lines.mapped("perish_state")
            lines.filtered(lambda line: line.perish_state == "unserved").unlink()
            quoted = order.order_line.mapped("perish_harvest_date")
            order.action_confirm()
            self.assertEqual(order.order_line.mapped("perish_harvest_date"), quoted)
            self.assertLessEqual(set(order.order_line.mapped("perish_state")), {"promised"})
        self.assertEqual(set(states), {"quoted", "unserved"})
        for number, minutes in ((0, 360), (1, 480)):
            used = sum(20 + quantity for on, quantity, _state in self.batches() if on == number)
            self.assertTrue(minutes / 2 < used <= minutes, used)

    def test_lead_time_frozen_days_and_shelf_life_bound_the_day(self):
        self.bom.produce_delay, self.company.perish_frozen_days = 2, 1
        self.assertUnserved(self.quote(10, due=2), "in time")
        self.assertEqual(self.sold(10, due=3).perish_harvest_date, day(3))
        self.assertEqual(self.batches(), [(1, 10, "confirmed")])
        self.customer.perish_min_days = 10
        self.assertEqual(self.quote(10, due=6).perish_state, "unserved")  # A Sunday.

    def test_limiting_components_and_intermediates_must_be_there(self):
        tub, base = self.component("Tub", perish_limiting=True), self.component("Base")
        self.component("Label").standard_price = 0
        self.bill(base)
        self.env["stock.quant"]._update_available_quantity(tub, self.warehouse.lot_stock_id, 50)
        self.assertUnserved(self.quote(30, due=2), "too little Base")
        self.manufacture(100, 1, product_id=base.id)
        self.assertUnserved(self.quote(30, due=1), "too little Base")  # It starts at noon.
        lines = self.quote(30, 21, 20, due=2)
        self.assertEqual(lines.mapped("perish_state"), ["quoted", "unserved", "quoted"])

    def test_goods_that_age_from_components_are_promised_at_their_true_age(self):
        self.berries.perish_ageing_start = "components"
        self.lot("Bulk", -2, 100, self.subtype("Any", self.component("Bulk")))
        line = self.sold(50, due=1)
        self.assertRecordValues(
            line, [{"perish_state": "promised", "perish_harvest_date": day(-2)}]
        )
        self.customer.perish_min_days = 8
        self.assertEqual(self.quote(20, due=1).perish_state, "unserved")

    def test_a_bill_in_tonnes_takes_its_true_minutes(self):
        self.bom.product_uom_id = self.env.ref("uom.product_uom_ton")
        self.bom.operation_ids.time_cycle_manual = 60
        self.sold(1995, due=1)
        self.sold(8, due=1)
        self.assertEqual(self.batches(), [(1, 2.01, "confirmed")])
        self.assertEqual(self.line.order_ids.duration_expected, 200)

    def test_a_hold_keeps_the_hours_until_it_ends(self):
        held = self.quote(300, due=0, user=self.seller, perish_hold_until=noon(0))
        self.assertEqual((held.perish_state, self.batches()), ("quoted", [(0, 300, "draft")]))
        self.assertEqual(self.quote(100, due=0).perish_state, "unserved")
        held.order_id.perish_hold_until = False
        self.assertEqual(self.batches(), [])
        held.order_id.perish_hold_until = noon(0)
        held.order_id.action_confirm()
        self.assertEqual(self.batches(), [(0, 300, "confirmed")])

    def test_the_panel_offers_what_is_there_now_and_makes_the_rest_later(self):
        self.lot("Old", -5, 30)
        self.line.resource_calendar_id.attendance_ids.filtered(
            lambda a: a.dayofweek == "0"
        ).unlink()
        line = self.quote(100, user=self.seller)
        row = self.panel(line, self.seller).alternative_ids.filtered(lambda r: r.kind == "later")
        self.assertEqual((row.quantity, row.total), (100, 30 * 8 + 70 * 10))
        row.action_take()
        line.order_id.action_confirm()
        self.assertEqual(line.order_id.amount_untaxed, 940)
        self.assertEqual(self.batches(), [(1, 70, "confirmed")])

    def test_the_panel_offers_making_to_those_with_the_right(self):
        self.company.perish_promise_from = "supply"
        maker = self.user("maker", "sales_team.group_sale_manager,mrp.group_mrp_user")
        line = self.quote(100, due=1, user=self.seller)
        self.assertFalse(self.panel(line, self.seller).alternative_ids)
        alternative = self.panel(line, maker).alternative_ids
        self.assertEqual(alternative.name, "Make 100 kg on Tue 3 Mar")
        alternative.action_take()
        line.order_id.action_confirm()
        self.assertEqual(self.batches(), [(1, 100, "confirmed")])
        with self.assertRaisesRegex(UserError, "cannot be promised"):
            line.product_uom_qty = 150


@tagged("post_install", "-at_install")
class TestBuying(CapacityCase):
    def test_the_vendors_lead_time_minimum_and_delivery_day_are_kept(self):
        self.bought(min_qty=20)
        self.assertUnserved(self.quote(30, due=1), "in time")
        self.assertUnserved(self.quote(7, due=2), "would not pay")
        self.vendor.write({"group_rfq": "week", "group_on": "4"})
        lines = self.sold(10, 15, due=4)
        self.assertEqual(lines.mapped("perish_harvest_date"), [day(3)] * 2)
        self.assertEqual(self.purchases(), [(3, 25, "purchase")])
        lines[1].product_uom_qty = 1
        self.assertEqual(self.purchases(), [(3, 20, "purchase")])
        self.assertEqual(lines.mapped("perish_state"), ["promised"] * 2)
        lines.order_id.action_cancel()
        self.assertEqual(self.purchases(), [(3, 20, "cancel")])

    def test_a_sale_does_not_get_round_the_approval_of_purchases(self):
        self.bought()
        self.company.write({"po_double_validation": "two_step", "po_double_validation_amount": 100})
        self.assertUnserved(self.quote(30, due=2, user=self.seller), "approval")
        self.assertEqual(self.sold(10, due=2).perish_state, "promised")


@tagged("post_install", "-at_install")
class TestDrafts(CapacityCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.company.perish_promise_from = "plan"

    def test_only_a_plans_draft_is_promised_and_confirming_firms_it(self):
        draft = self.manufacture(100, 1, confirm=False)
        self.assertEqual(self.quote(10, due=1).perish_state, "unserved")
        self.planned(draft)
        line = self.quote(10, due=1, user=self.seller)
        self.assertEqual((line.perish_source, draft.state), ("confirm", "draft"))
        other = self.quote(90, due=1)
        line.order_id.action_confirm()
        self.assertEqual((line.perish_state, draft.state), ("promised", "confirmed"))
        self.assertRecordValues(other, [{"perish_state": "quoted", "perish_source": False}])

    def test_confirmed_supply_of_the_same_harvest_goes_first(self):
        self.manufacture(20, 1)
        rfq = self.planned(self.purchase(50, 1, confirm=False).order_id)
        self.sold(20, due=1)
        self.assertEqual(rfq.state, "draft")
        self.sold(5, due=1)
        self.assertEqual(rfq.state, "purchase")

    def test_the_drafts_that_feed_it_are_firmed_too(self):
        base, milk = self.component("Base"), self.goods("Milk")
        self.bill(base).bom_line_ids = [Command.create({"product_id": milk.id, "product_qty": 1})]
        rfq = self.planned(self.purchase(100, 1, confirm=False, product_id=milk.id).order_id)
        for product, starts in ((base, 2), (self.berries, 3), (base, 4)):
            self.planned(self.manufacture(100, starts, confirm=False, product_id=product.id))
        self.sold(10, due=3)
        self.assertEqual([state for _, _, state in self.batches()], ["confirmed"] * 2 + ["draft"])
        self.assertEqual(rfq.state, "purchase")

    def test_a_draft_is_raised_before_a_new_order_is_made(self):
        self.company.perish_promise_from = "capacity"
        self.planned(self.manufacture(100, 1, confirm=False))
        self.sold(130, due=2)
        self.assertEqual(self.batches(), [(1, 130, "confirmed")])

    def test_a_held_draft_is_not_replaced_and_its_loss_shows(self):
        draft = self.planned(self.manufacture(100, 1, confirm=False))
        self.assertEqual(draft._perish_untouched(), draft)
        line = self.quote(60, due=1, perish_hold_until=noon(1))
        self.assertFalse(draft._perish_untouched())
        self.assertEqual(self.quote(50, due=1).perish_state, "unserved")
        self.scrap(self.lot("Old", -9, 1), 1)  # Revalidates the product.
        self.assertEqual(line.perish_state, "quoted")
        draft.action_cancel()
        self.assertEqual(line.perish_state, "unserved")

    def test_a_drafts_byproduct_can_be_promised(self):
        juice = self.goods("Juice")
        self.subtype("Plain", juice)
        self.bom.byproduct_ids = [Command.create({"product_id": juice.id, "product_qty": 0.5})]
        draft = self.planned(self.manufacture(100, 1, confirm=False))
        line = self.quote(50, due=1, line={"product_id": juice.id}, perish_hold_until=noon(1))
        self.assertFalse(draft._perish_untouched())
        line.order_id.action_confirm()
        self.assertEqual((line.perish_state, draft.state), ("promised", "confirmed"))

    def test_a_draft_transfer_is_firmed_with_the_order_that_makes_its_goods(self):
        depot = self.second_warehouse()
        ends = {
            "location_id": self.warehouse.lot_stock_id.id,
            "location_dest_id": depot.lot_stock_id.id,
        }
        goods = {"product_id": self.berries.id, "product_uom_qty": 40, "date": noon(2)}
        goods |= {"perish_subtype_id": self.large.id, "perish_harvest_date": day(1)}
        transfer = self.env["stock.picking"].create(
            {
                "picking_type_id": self.warehouse.int_type_id.id,
                **ends,
                "move_ids": [Command.create(goods | ends)],
            }
        )
        transfer.scheduled_date = noon(2)
        self.planned(transfer)
        self.assertEqual(self.quote(30, due=2, warehouse_id=depot.id).perish_state, "unserved")
        draft = self.planned(self.manufacture(100, 1, confirm=False))
        line = self.sold(30, due=2, warehouse_id=depot.id)
        self.assertRecordValues(line, [{"perish_state": "promised", "perish_harvest_date": day(1)}])
        self.assertEqual(
            (draft.state, transfer.state, self.free(1)), ("confirmed", "confirmed", 60)
        )

    def test_a_line_at_risk_does_not_recover_on_a_draft(self):
        order = self.manufacture(10, 1)
        self.planned(self.manufacture(100, 1, confirm=False))
        line = self.sold(10, due=1)
        self.quote(5, due=1, perish_hold_until=noon(1))
        order.action_cancel()
        self.assertEqual(line.perish_state, "at_risk")
