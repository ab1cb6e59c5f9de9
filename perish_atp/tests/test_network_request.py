"""What the network request says of stock, demand, work centres and components."""

from datetime import datetime, timedelta

from odoo import Command
from odoo.tests import tagged

from ..planning.network.flows import Replaced
from ..planning.network.request import NetworkRequest
from .common import day, noon
from .run_common import RunCase


class ReaderCase(RunCase):
    # pylint: disable-next=method-required-super
    def read(self, buys=False, replaced=None, **values):
        """Builds a request, and keeps it in `self.request` and its notes in `self.left_out`."""
        run = self.env["perish.run"].create({"kind": "production", **values})
        run.sudo().first_day = self.warehouse._perish_today()
        replaced = replaced or Replaced.only(self.env["mrp.production"])
        self.reader = NetworkRequest(run.sudo()._planner(), replaced, buys)
        self.request, self.left_out = self.reader.build(), self.reader.notes

    def key(self, product=None, warehouse=None):
        return f"{(warehouse or self.warehouse).id}/{(product or self.berries).id}"

    def node(self, *key):
        return next((row for row in self.request["products"] if row["id"] == self.key(*key)), None)

    def sources(self, *key):
        return [row for row in self.request["sources"] if row["product"] == self.key(*key)]

    def supply(self, *key):
        return sorted((r["period"], r["age"], r["quantity"]) for r in self.node(*key)["supply"])

    def firm(self, *key):
        return [(row["period"], row["quantity"]) for row in self.node(*key)["firm_demand"]]

    def move(self, product, quantity, on, target=None, confirm=True, **values):
        """From the stock, by hand, and by default to a customer."""
        target = target or self.env.ref("stock.stock_location_customers")
        places = {"location_id": self.warehouse.lot_stock_id.id, "location_dest_id": target.id}
        move = {"product_id": product.id, "product_uom_qty": quantity, **places}
        kind = (
            self.warehouse.out_type_id if target.usage == "customer" else self.warehouse.int_type_id
        )
        picking = self.env["stock.picking"].create(
            {"picking_type_id": kind.id, "move_ids": [Command.create(move)], **places, **values}
        )
        picking.scheduled_date = noon(on)
        if confirm:
            picking.action_confirm()
        return picking


@tagged("post_install", "-at_install")
class TestSupplyAndDemand(ReaderCase):
    def test_stock_supply_drafts_and_promises_each_count_once(self):
        self.lot("old", -5, 30)
        self.lot("young", -1, 50)
        self.lot("spoilt", -9, 99)
        self.lot("on hold", -2, 99).perish_on_hold = True
        self.manufacture(40, 2)
        self.manufacture(25, 3, confirm=False)
        self.purchase(15, 4)
        self.forecast(100, 1, spread=20)
        self.sell(20, due=1)
        self.sell_without_lot(500, due=5)
        self.quote(7, due=1)
        self.read()
        expected = [(1, 1, 50), (1, 5, 10), (3, 0, 40), (4, 0, 25), (5, 0, 15)]
        self.assertEqual(self.supply(), expected)
        sent = self.node()
        self.assertEqual([sent[name][1] for name in ("demand", "spread", "ordered")], [100, 20, 20])
        line = {"period": 6, "quantity": 500, "price": 10, "max_age": 8, "whole": True}
        self.assertEqual(sent["firm_demand"], [{**line, "subtype": str(self.large.id)}])
        raisable = [(row["period"], row["source"]) for row in sent["supply"] if "source" in row]
        self.assertEqual(raisable, [(3, self.sources()[0]["id"])])

    def test_a_held_quotation_leaves_both_the_stock_and_the_forecast(self):
        self.lot("A", 0, 50)
        self.forecast(100, 1)
        self.quote(30, due=1).order_id.perish_hold_until = noon(1)
        self.read()
        self.assertEqual((self.supply(), self.node()["ordered"][1]), ([(1, 0, 20)], 30))

    def test_a_promise_at_risk_is_demand_again(self):
        lot = self.lot("A", 0, 50)
        self.sell(50, due=2)
        self.scrap(lot, 20)
        self.customer.perish_accepts_split = True
        self.read()
        self.assertEqual((self.supply(), self.firm()), ([(1, 0, 30)], [(3, 50)]))
        self.assertNotIn("whole", self.node()["firm_demand"][0])

    def test_other_orders_and_closed_days_take_from_capacity(self):
        self.forecast(100, 3)
        self.manufacture(600, 1)
        closed = {"date_from": noon(3), "date_to": noon(3) + timedelta(hours=6)}
        self.env["resource.calendar.leaves"].create({"calendar_id": self.calendar.id, **closed})
        self.read(horizon=5)
        [line] = self.request["lines"]
        self.assertEqual(line["capacity"], [480, 0, 360, 240, 480])
        self.assertEqual((line["opens"][2:4], line["closes"][2:4]), ([600, 480], [960, 720]))

    def test_kits_and_manual_deliveries_are_demand_beyond_what_they_reserve(self):
        self.lot("A", 0, 4)
        kit = self.goods("Kit")
        self.bill(kit, {self.berries: 2}, type="phantom")
        self.customer.perish_min_days = 7
        self.move(self.berries, 10, 2, partner_id=self.customer.id)
        self.quote(3, due=4, line={"product_id": kit.id}).order_id.action_perish_confirm_unserved()
        self.forecast(50, 2)
        self.read()
        self.assertEqual((self.supply(), self.firm()), ([], [(3, 6), (5, 6)]))
        self.assertEqual([row["max_age"] for row in self.node()["firm_demand"]], [3, 3])
        self.assertEqual(self.node()["ordered"][2:5], [10, 0, 0])

    def test_a_confirmed_orders_components_count_once_in_one_step_or_two(self):
        jam = self.goods("Jam")
        self.bill(jam, {self.berries: 1}, produce_delay=30)
        self.lot("A", 0, 30)
        for steps in ("mrp_one_step", "pbm"):
            self.warehouse.manufacture_steps = steps
            order = self.manufacture(100, 3, product_id=jam.id)
            (order.move_raw_ids | order.picking_ids.move_ids)._action_assign()
            self.read()
            self.assertEqual((self.supply(), self.firm()), ([], [(4, 70)]), steps)
            self.assertTrue(self.node()["firm_demand"][0]["component"])
            order.action_cancel()

    def test_goods_without_subtypes_are_made_for_a_delivery_in_two_steps(self):
        self.warehouse.delivery_steps = "pick_ship"
        jam = self.goods("Jam")
        self.bill(jam, {})
        self.stock(jam, 20)
        self.sell(50, due=3, line={"product_id": jam.id})
        self.read()
        self.assertEqual((self.supply(jam), self.firm(jam)), ([(1, 0, 20)], [(4, 50)]))
        self.assertEqual(len(self.sources(jam)), 1)

    def test_an_open_move_that_comes_too_soon_is_named_and_still_supplied(self):
        self.bom.produce_delay = 2
        delivery = self.move(self.berries, 10, 0)
        self.read()
        self.assertEqual(self.firm(), [(3, 10)])
        [note] = self.left_out
        self.assertEqual((note.product, note.day, note.quantity), (self.berries, day(0), 10))
        self.assertEqual(note.cause, f"{delivery.name} cannot have it before Wed 4 Mar")

    def test_terms_that_no_goods_can_meet_are_named(self):
        self.customer.perish_min_days = 11
        self.sell_without_lot(4, due=3)
        self.read()
        self.assertEqual((self.firm(), self.reader.basis()["firm"]), ([], {self.key(): 4}))
        self.assertIn("more days left", self.left_out[0].cause)

    def test_replaced_drafts_are_neither_supply_nor_demand(self):
        self.forecast(100, 3)
        transfer = self.move(self.berries, 9, 2, self.second_warehouse().lot_stock_id, False)
        rfq = self.purchase(7, 1, confirm=False).order_id
        order = self.manufacture(5, 0, confirm=False)
        self.read()
        self.assertEqual((self.supply(), self.firm()), ([(1, 0, 5), (2, 0, 7)], [(3, 9)]))
        self.read(replaced=Replaced(order, transfer, rfq))
        self.assertEqual((self.supply(), self.firm()), ([], []))


@tagged("post_install", "-at_install")
class TestBills(ReaderCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.base, cls.milk = cls.goods("Base", standard_price=3), cls.goods("Milk")
        cls.bom.bom_line_ids = cls.uses({cls.base: 5})
        cls.base_bom = cls.bill(cls.base, {cls.milk: 550}, product_qty=500)

    def setUp(self):
        super().setUp()
        self.forecast(100, 3)

    def test_each_level_has_its_own_inputs_and_costs(self):
        cream, salt = self.goods("Cream"), self.goods("Salt", standard_price=2)
        self.base_bom.bom_line_ids = self.uses({salt: 50})
        self.base_bom.byproduct_ids = [Command.create({"product_id": cream.id, "product_qty": 50})]
        self.vendor_price(self.milk, 0.5, delay=2)
        self.read()
        [cups], [base], [milk] = self.sources(), self.sources(self.base), self.sources(self.milk)
        self.assertEqual(cups["inputs"], [{"product": self.key(self.base), "quantity": 0.5}])
        self.assertEqual(base["inputs"], [{"product": self.key(self.milk), "quantity": 1.1}])
        self.assertEqual(base["outputs"][1], {"product": self.key(cream), "quantity": 0.1})
        self.assertEqual([round(row["unit_cost"], 6) for row in (cups, base, milk)], [1, 0.2, 0.5])
        self.assertEqual((milk["kind"], milk["duration"], self.node(salt)), ("buy", 2, None))

    def test_every_operation_has_its_work_centre_and_its_alternatives(self):
        tank, spare = self.packing_line("Tank"), self.packing_line("Spare", time_efficiency=50)
        tank.alternative_workcenter_ids = spare | self.packing_line("Sold", active=False)
        heat = {"name": "Heat", "workcenter_id": tank.id, "time_cycle_manual": 9, "sequence": 1}
        self.bom.operation_ids = [Command.create(heat)]
        self.read()
        times = [
            [(int(o["line"]), o["unit_time"]) for o in s["operations"]] for s in self.sources()
        ]
        pack = (self.workcenter.id, 1)
        self.assertEqual(times, [[(tank.id, 0.9), pack], [(spare.id, 1.8), pack]])

    def test_batch_size_and_times_are_in_the_bills_unit(self):
        tonnes = {"product_uom_id": self.ref("uom.product_uom_ton"), "product_qty": 1}
        self.bom.write({**tonnes, "enable_batch_size": True, "batch_size": 0.5})
        self.read(frozen_days=2, horizon=4)
        [source] = self.sources()
        self.assertEqual((source["multiple"], source["max_lot"]), (500, 500))
        self.assertEqual((source["operations"][0]["batch"], source["periods"]), (1000, [3, 4]))

    def test_a_kit_of_another_company_is_not_exploded(self):
        self.bom.company_id = False
        other = self.env["res.company"].create({"name": "Other"})
        self.env["mrp.bom"].with_company(other).create(
            {"product_tmpl_id": self.base.product_tmpl_id.id, "type": "phantom"}
        )
        self.read()
        self.assertEqual(self.sources()[0]["inputs"][0]["product"], self.key(self.base))

    def test_goods_that_age_from_components_cannot_outlive_them(self):
        self.base_bom.unlink()
        self.subtype("Cut", self.base, shelf_life=4)
        self.read()
        self.assertEqual(self.sources()[0]["inputs"], [])
        self.berries.perish_ageing_start = "components"
        self.read()
        self.assertEqual(self.sources()[0]["inputs"][0]["age_offset"], 6)
        self.assertEqual((self.sources(self.base), self.supply(self.base)), ([], []))

    def test_an_owners_goods_do_not_count_and_a_lot_keeps_its_expiry(self):
        expiry = {"tracking": "lot", "use_expiration_date": True, "expiration_time": 3}
        self.milk.write({**expiry, "perish_limiting": True})
        lot = self.env["stock.lot"].create({"product_id": self.milk.id, "expiration_date": noon(1)})
        quants, place = self.env["stock.quant"], self.warehouse.lot_stock_id
        quants._update_available_quantity(self.milk, place, 10, lot_id=lot)
        quants._update_available_quantity(self.milk, place, 99, lot_id=lot, owner_id=self.vendor)
        self.read()
        self.assertEqual(self.supply(self.milk), [(1, 1, 10)])
        self.assertEqual(self.node(self.milk)["subtypes"][0]["usable_periods"], 3)

    def test_a_receipt_after_work_begins_is_late_but_not_for_a_later_order(self):
        self.purchase(8, 2, product_id=self.base.id, date_planned=datetime(2026, 3, 4, 8))
        self.purchase(30, 3, product_id=self.base.id)
        self.manufacture(20, 3)
        self.read()
        rows = [
            (row["period"], row["quantity"], "late" in row)
            for row in self.node(self.base)["supply"]
        ]
        self.assertEqual((rows, self.firm(self.base)), ([(3, 8, False), (4, 20, True)], []))

    def test_an_order_that_should_have_started_still_gets_its_intermediate(self):
        self.manufacture(20, -1)
        self.read()
        self.assertEqual((self.firm(self.base), self.left_out[0].day), ([(2, 10)], day(0)))

    def test_a_circular_bill_is_named_and_the_rest_is_planned(self):
        circle = self.bill(self.milk, {self.goods("Culture"): 1})
        circle.flush_model()
        circle.bom_line_ids.flush_model()
        # Odoo's own check misses some circles, such as those that an import or a variant makes.
        self.env.cr.execute(
            "UPDATE mrp_bom_line SET product_id = %s WHERE bom_id = %s", [self.base.id, circle.id]
        )
        self.env.invalidate_all()
        self.read()
        self.assertEqual({note.product for note in self.left_out}, {self.base, self.milk})
        self.assertIn("form a circle", self.left_out[0].cause)
        self.assertEqual([row["product"] for row in self.request["sources"]], [self.key()])
