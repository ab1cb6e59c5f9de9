from datetime import datetime, time

from odoo import Command
from odoo.exceptions import AccessError
from odoo.tests import Form, tagged
from odoo.tools import mute_logger
from psycopg2 import IntegrityError

from ..planning.forecast.history import read_history
from ..rules.typos import is_typo
from .common import day
from .doors_common import DoorsCase


class LostSalesCase(DoorsCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.small = cls.subtype("Small", sequence=20)
        cls.seller = cls.user("seller", "sales_team.group_sale_salesman")
        cls.clerk = cls.user("clerk", "stock.group_stock_user")
        cls.sales = cls.env["perish.lost.sale"]

    def lost(self):
        return [(sale.cause, sale.quantity) for sale in self.sales.search([], order="id")]

    def history(self, first=0, last=0, warehouse=None):
        warehouse = warehouse or self.warehouse
        return read_history(warehouse, day(first), day(last)).get((self.berries, warehouse))

    def sell_without_lot(self, quantity, **values):
        line = self.quote(quantity, **values)
        line.order_id.action_perish_confirm_unserved()
        return line

    def add(self, order, quantity, **values):
        line = {"product_id": self.berries.id, "product_uom_qty": quantity, **values}
        order.order_line = [Command.create(line)]

    def close_short(self, picking, quantity):
        picking.move_ids.quantity = quantity
        self.env.invalidate_all()
        self.validate(
            picking.with_user(self.clerk).with_context(picking_ids_not_to_backorder=picking.ids)
        )


@tagged("post_install", "-at_install")
class TestLostSales(LostSalesCase):
    """There are 60 kg of Large."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.stock = cls.lot("A", -1, 60)

    def test_the_panel_reduces_a_line_and_the_rest_is_lost(self):
        line = self.quote(600, due=1, line={"discount": 10}, user=self.seller)
        panel = line.env["perish.panel"].browse(line.action_perish_open_panel()["res_id"])
        panel.alternative_ids.filtered(lambda each: each.kind == "quantity").action_take()
        goods = {"product_id": self.berries.id, "subtype_id": self.large.id, "quantity": 540}
        where = {"warehouse_id": self.warehouse.id, "date": day(1), "partner_id": self.customer.id}
        self.assertRecordValues(
            self.sales.with_user(self.seller).search([]),
            [{**goods, **where, "value": 4860, "cause": "reduced", "order_id": line.order_id.id}],
        )
        line.order_id.action_confirm()
        self.assertEqual(self.history(0, 1).total, [0, 600])

    def test_every_way_of_dropping_a_line_with_no_lot(self):
        self.quote(61, user=self.seller).unlink()
        self.quote(62, user=self.seller).product_uom_qty = 0
        self.quote(63, 5, user=self.seller).order_id.action_cancel()
        self.quote(64).order_id.unlink()
        self.sell_without_lot(65).order_id.action_cancel()
        self.sell_without_lot(66).product_uom_qty = 0
        grams = {"product_uom_id": self.ref("uom.product_uom_gram")}
        self.quote(67000, line=grams).unlink()
        causes = ["removed"] * 2 + ["cancelled"] * 3 + ["removed"] * 2
        self.assertEqual(self.lost(), list(zip(causes, range(61, 68), strict=True)))
        self.assertEqual(self.history().total, [sum(range(61, 68))])

    def test_a_line_at_risk_and_a_quote_whose_goods_have_gone(self):
        quoted, sold = self.quote(20), self.sell(50)
        self.scrap(self.stock, 30)
        sold.product_uom_qty = 30
        quoted.unlink()
        self.assertEqual(self.lost(), [("reduced", 20), ("removed", 20)])

    def test_a_customer_who_wants_less_loses_nothing(self):
        self.quote(50).unlink()
        self.quote(100).product_uom_qty = 15
        line = self.sell(50)
        line.product_uom_qty = 40
        line.order_id.action_cancel()
        self.assertEqual(self.lost(), [])

    def test_a_slip_is_one_only_if_corrected_at_once(self):
        self.quote(500).product_uom_qty = 50
        self.quote(1000).product_uom_qty = 100
        order = self.quote(400).order_id
        order.order_line.unlink()
        self.add(order, 40)
        self.assertEqual(self.lost(), [])
        late = self.quote(500, due=1)
        self.go_to(1)
        late.product_uom_qty = 50
        self.assertEqual(self.lost(), [("reduced", 450)])
        typos = [is_typo(*pair) for pair in [(125, 1.25), (455, 45), (150, 50), (100, 0)]]
        self.assertEqual(typos, [True, True, False, False])

    def test_demand_that_is_served_another_way_is_not_lost(self):
        self.lot("B", -1, 100, self.small)
        self.lot("C", -2, 30)
        small = {"perish_subtype_id": self.small.id}
        self.quote(100).write(small)
        first, second, third = (self.quote(100) for _ in range(3))
        first.product_uom_qty = 60
        self.add(first.order_id, 40, **small)
        self.add(second.order_id, 100, **small)
        second.unlink()
        self.add(third.order_id, 40, **small)
        third.product_uom_qty = 60
        split = self.quote(100)
        self.customer.perish_accepts_split = True
        split.product_uom_qty = 90
        self.assertEqual(len(split.order_id.order_line), 2)
        self.assertEqual(self.lost(), [("reduced", 10)])

    def test_a_line_that_is_raised_again_takes_its_loss_back(self):
        line = self.quote(100)
        line.product_uom_qty = 60
        self.count(self.stock, 90)
        line.product_uom_qty = 90
        self.assertEqual(self.lost(), [("reduced", 10)])

    def test_an_order_that_is_reopened_counts_once(self):
        line = self.sell_without_lot(100)
        order = line.order_id
        line.product_uom_qty = 80
        for _ in range(2):
            order.action_cancel()
            self.assertEqual(self.lost(), [("reduced", 20), ("cancelled", 80)])
            order.action_draft()
            order.action_perish_confirm_unserved()
            self.assertEqual(self.history().total, [100])

    def test_an_expired_quotation_counts_once(self):
        lines = [self.quote(each, due=3, validity_date=day(1)) for each in (70, 80, 90, 5)]
        self.go_to(1)
        self.env["sale.order.line"]._perish_review_late()
        self.assertEqual(self.lost(), [])
        self.go_to(2)
        self.env["sale.order.line"]._perish_review_late()
        self.sales.search([("quantity", "=", 90)]).action_archive()
        self.env["sale.order.line"]._perish_review_late()
        lines[0].order_id.action_cancel()
        lines[1].order_id.action_perish_confirm_unserved()
        lines[2].unlink()
        self.assertEqual(self.lost(), [("expired", 70)])
        self.assertEqual(self.history(3, 3).total, [150])

    def test_a_short_delivery_counts_once_whatever_becomes_of_its_line(self):
        line = self.sell(50)
        self.close_short(self.open_picking(line), 30)
        for quantity, lost in [(None, 20), (30, 20), (45, 5)]:
            if quantity:
                line.product_uom_qty = quantity
            self.assertEqual((self.lost(), self.history().total), ([("delivery", lost)], [50]))
        self.sales.search([]).action_archive()
        self.assertEqual(self.history().total, [45])

    def test_a_backorder_or_a_weight_within_tolerance_is_no_loss(self):
        self.berries.perish_tolerance = 0.05
        self.close_short(self.open_picking(self.sell(20)), 19.5)
        picking = self.open_picking(self.sell(20))
        picking.move_ids.quantity = 10
        self.validate(picking)
        self.assertEqual((self.lost(), self.history().total), ([], [40]))

    def test_a_short_pick_counts_once(self):
        self.warehouse.delivery_steps = "pick_ship"
        line = self.sell(50)
        self.close_short(self.open_picking(line), 30)
        self.close_short(self.open_picking(line), 30)
        self.assertEqual((self.lost(), self.history().total), ([("delivery", 20)], [50]))

    def test_a_delivery_is_cancelled_and_then_its_order(self):
        line = self.sell_without_lot(100)
        self.open_picking(line).with_user(self.clerk).action_cancel()
        self.assertEqual(self.history().total, [100])
        line.order_id.action_cancel()
        self.assertEqual((self.lost(), self.history().total), ([("delivery", 100)], [100]))

    def test_a_kit_loses_its_components(self):
        line = self.quote_boxes(40)
        line.product_uom_qty = 30
        self.assertRecordValues(self.sales.search([]), [{"quantity": 20, "value": 100}])
        line.order_id.action_confirm()
        self.close_short(self.open_picking(line), 50)
        self.assertEqual(self.lost(), [("reduced", 20), ("delivery", 10)])
        self.assertEqual(self.history().total, [80])

    def test_a_salesperson_adds_a_call_and_strikes_it_out(self):
        sales = self.sales.with_user(self.seller)
        with Form(sales, view="perish_atp.lost_sale_list") as form:
            form.product_id, form.quantity = self.berries, 7
        self.assertRecordValues(form.record, [{"value": 70, "date": day(0), "cause": "inquiry"}])
        self.assertEqual(self.history().total, [7])
        form.record.action_archive()
        self.assertIsNone(self.history())
        self.quote(100, user_id=self.env.ref("base.user_admin").id).unlink()
        self.assertFalse(sales.search([]))
        self.assertRaises(AccessError, form.record.write, {"cause": "expired"})
        with self.assertRaises(IntegrityError), mute_logger("odoo.sql_db"):
            sales.create({"product_id": self.berries.id, "quantity": -1})


@tagged("post_install", "-at_install")
class TestHistory(LostSalesCase):
    def ship(self, quantity, on):
        self.go_to(on)
        self.validate(self.open_picking(self.sell(quantity, due=on)))

    def test_every_door_counts_once_and_returns_take_nothing_off(self):
        self.lot("A", -1, 100, self.small)
        self.validate(self.by_hand(3))
        self.validate(self.open_picking(self.sell_boxes(2)))
        line = self.sell(10, line={"perish_subtype_id": self.small.id})
        delivery = self.open_picking(line)
        self.validate(delivery)
        self.validate(self.exchange(delivery, 4))
        self.validate(self.open_picking(line))
        self.assertEqual(self.history().by_subtype, {self.small: [17]})
        line.order_id.action_cancel()
        self.assertEqual(self.history().total, [21])  # What has left still counts.
        self.assertIsNone(self.history(warehouse=self.second_warehouse()))

    def test_days_are_the_warehouses(self):
        self.warehouse.perish_tz = "US/Pacific"
        self.lot("A", -1, 100)
        self.clock.move_to(datetime.combine(day(1), time(7)))
        self.validate(self.by_hand(3))
        self.assertEqual(self.history(0, 1).total, [3, 0])

    def test_sold_out_days_run_from_the_last_sale_to_the_next_goods(self):
        self.lot("A", 0, 10)
        self.ship(4, on=0)
        self.ship(6, on=1)
        self.go_to(4)
        self.lot("B", -2, 10)  # It sells until day 6.
        self.ship(1, on=4)
        self.go_to(9)
        self.assertEqual(self.history(-5, 8).sold_out, [day(n) for n in (1, 2, 3, 7, 8)])
        self.assertEqual(self.history(1, 3).sold_out, [day(n) for n in (1, 2, 3)])
        self.assertEqual(self.history(0, 60).sold_out, [day(n) for n in (1, 2, 3)])
        self.sales.create({"product_id": self.berries.id, "date": day(1)})
        self.sales.create({"product_id": self.berries.id, "date": day(7)})
        self.assertEqual(self.history(0, 8).sold_out, [day(n) for n in (2, 3, 8)])

    def test_goods_that_were_thrown_away_were_not_sold_out_that_day(self):
        lot = self.lot("A", 0, 10)
        self.ship(4, on=0)
        self.scrap(lot, 6)
        self.assertEqual(self.history(0, 1).sold_out, [day(1)])

    def test_goods_bought_to_order_are_never_sold_out(self):
        for arrives, leaves in [(0, 0), (2, 3), (5, 5)]:
            self.go_to(arrives)
            line = self.sell_without_lot(5, due=leaves)
            self.receive(self.purchase(5, arrives), f"P{arrives}")
            self.go_to(leaves)
            self.validate(self.open_picking(line))
        history = self.history(0, 7)
        self.assertEqual((history.total, history.sold_out), ([5, 0, 0, 5, 0, 5, 0, 0], []))
