"""The grid of a production proposal: its figures, what its cells serve, and pinning them."""

from unittest.mock import patch

from odoo.exceptions import AccessError, UserError
from odoo.tests import tagged

from ..planning import PLANNERS
from ..planning.production.deprecated import ProductionPlanner
from .common import day, noon
from .run_common import NetworkCase, plan, solve


@tagged("post_install", "-at_install")
class TestPlanGrid(NetworkCase):
    def node(self, product=None, warehouse=None):
        return f"{(warehouse or self.warehouse).id}/{(product or self.berries).id}"

    def row(self, run, *where):
        return next(row for row in run.read_grid()["rows"] if row["node"] == self.node(*where))

    def why(self, run, on, *where):
        parts = run.read_cell(self.node(*where), str(day(on)))["parts"]
        return [(part["label"], part["quantity"]) for part in parts]

    def pin(self, run, on, quantity):
        return run.pin_cell(self.node(), str(day(on)), quantity)

    def plan_again(self, run):
        run.action_plan_again()
        run.sudo()._prepare()
        self.deliver(run, solve(run.request))
        self.assertEqual(run.state, "proposed", run.note)

    def test_a_cell_serves_orders_and_the_forecast_that_stock_leaves(self):
        self.bom.perish_setup_cost = 50
        line = self.sell_without_lot(60, due=2)
        self.lot("A", 0, 20)
        self.forecast(20, 1)
        self.forecast(30, 3)
        run = self.proposed(horizon=5, frozen_days=2)
        row, [load] = self.row(run), run.read_grid()["load"]
        self.assertEqual((row["quantities"], row["opening"]), ([0, 0, 90, 0, 0], 20))
        self.assertEqual(row["series"], {"demand": [0, 20, 60, 30, 0], "stock": [20, 0, 30, 0, 0]})
        self.assertEqual((load["planned"][2], load["working"][2]), (1.5, 8))
        self.assertFalse(any(load["over"]))
        self.assertEqual(
            self.why(run, 2), [(line.order_id.name, 60), ("Forecast for Thu 5 Mar", 30)]
        )
        order = run.read_cell(self.node(), str(day(2)))["parts"][0]
        self.assertEqual(order["link"], ["sale.order", line.order_id.id])
        self.assertIn("Grocer", order["detail"])
        self.assertEqual(self.why(run, 1), [("Stock and open orders", 20)])
        self.assertEqual(self.why(run, 3), [("Planned for Wed 4 Mar", 30)])

        stranger = self.env["res.users"].create({"name": "Seller", "login": "seller"})
        line.order_id.user_id = stranger
        maker = run.with_user(
            self.user("maker", "mrp.group_mrp_user,sales_team.group_sale_salesman")
        )
        self.assertEqual(self.why(maker, 2)[0], ("Orders that you cannot open", 60))
        self.assertFalse(maker.read_grid()["editable"])
        with self.assertRaises(AccessError):
            self.pin(maker, 2, 10)

    def test_components_and_transfers_name_what_they_go_into(self):
        fruit = self.bought(self.goods("Fruit"), min_qty=150)
        self.bom.bom_line_ids = self.uses({fruit: 10})
        depot = self.depot(self.berries, days=1)
        self.want(self.berries, 100, 4, depot)
        run = self.proposed(horizon=5, include_purchases=True)
        made, moved, bought = (
            (rows.date - day(0)).days
            for rows in (run.production_ids, run.transfer_ids, run.purchase_ids)
        )
        self.assertEqual(self.why(run, made), [("Transfer to Depot", 100)])
        self.assertEqual(
            self.why(run, moved, self.berries, depot), [("Forecast for Fri 6 Mar", 100)]
        )
        self.assertEqual(
            self.why(run, bought, fruit),
            [("To make Berries", 100), ("Left in stock at the end", 50)],
        )
        left = run.read_cell(self.node(fruit), str(day(bought)))["parts"][-1]
        self.assertEqual(left["detail"], "The minimum lot is 150")
        series = self.row(run, fruit)["series"]
        self.assertEqual((series["arriving"][bought + 1], series["used"][made]), (150, 100))
        self.assertEqual(self.row(run)["series"]["sent"][moved], 100)
        found = run.read_grid("DEPOT berr")["rows"]
        self.assertEqual(
            [(row["warehouse"], row["kind"]) for row in found], [("Depot", "transfer")]
        )

    def test_the_rest_is_planned_around_a_typed_quantity(self):
        self.forecast(100, 3)
        run = self.proposed(horizon=5)
        self.assertTrue(self.pin(run, 1, 40))
        self.assertEqual(self.row(run)["changed"], [str(day(1))])
        with self.assertRaisesRegex(UserError, "Plan Again"):
            run.action_apply()
        self.plan_again(run)
        self.assertEqual((plan(run), run.pins_changed), ([(day(1), 40), (day(3), 60)], False))
        self.assertTrue(self.pin(run, 1, False))
        self.assertFalse(self.pin(run, 1, 40))
        run.action_apply()
        self.assertEqual((self.ordered(), self.row(run)["pins"]), (100, {str(day(1)): 40}))
        self.assertFalse(run.read_grid()["editable"])
        with self.assertRaisesRegex(UserError, "waits to be applied"):
            self.pin(run, 1, 50)

    def test_pinning_the_proposed_quantity_needs_no_new_plan(self):
        self.forecast(100, 3)
        run = self.proposed(horizon=5)
        self.assertFalse(self.pin(run, 3, 100))
        self.assertEqual(run.action_apply() and self.ordered(), 100)

    def test_a_typed_quantity_comes_beside_the_orders_of_its_day(self):
        self.manufacture(30, 3, bom_id=self.bom.id)
        self.forecast(100, 3)
        run = self.proposed(horizon=5)
        self.assertEqual(self.row(run)["series"]["on_order"], [0, 0, 0, 30, 0])
        self.assertFalse(self.pin(run, 3, 70))
        self.assertTrue(self.pin(run, 3, 90))
        self.plan_again(run)
        self.assertEqual(self.row(run)["pins"], {str(day(3)): 90})
        self.assertEqual(
            self.why(run, 3), [("Forecast for Thu 5 Mar", 70), ("Left in stock at the end", 20)]
        )

    def test_a_cell_says_why_its_pin_is_not_kept_or_its_demand_not_met(self):
        closed = {"date_from": noon(1).replace(hour=0), "date_to": noon(1).replace(hour=23)}
        self.env["resource.calendar.leaves"].create({"calendar_id": self.calendar.id, **closed})
        self.sell_without_lot(500, due=0)
        run = self.proposed(horizon=3)
        self.pin(run, 1, 40)
        self.plan_again(run)
        short, pinned = (run.read_cell(self.node(), str(day(on))) for on in (0, 1))
        self.assertIn("is not met on Mon 2 Mar", short["uncovered"])
        self.assertIn("but gets 0: Line 1 is closed on that day", pinned["missed_pin"])
        self.assertEqual((short["missed_pin"], pinned["uncovered"]), ("", ""))
        self.assertEqual(run.read_grid()["missed_pins"], 1)
        self.assertFalse(self.pin(run, 1, 0))  # The planner gives in.
        self.assertEqual(run.read_grid()["missed_pins"], 0)

    def test_uncertain_demand_gives_round_figures_and_a_policys_product_is_named(self):
        depot = self.depot(self.berries, days=1)
        self.forecast(100.37, 2, spread=15)
        self.want(self.berries, 43.21, 3, depot)
        figs = self.bought(self.fresh("Figs"))
        self.env["perish.replenishment"].create({"product_id": figs.id})
        run = self.proposed(horizon=4)
        made, moved = self.row(run), self.row(run, self.berries, depot)
        self.assertEqual(sum(moved["quantities"]), 44)
        self.assertFalse([q for q in made["quantities"] + made["series"]["stock"] if q % 1])
        self.assertEqual(run.read_grid()["left_out"], ["Figs"])

    def test_a_row_that_is_switched_off_leaves_its_cell_with_a_warning(self):
        self.forecast(100, 1)
        run = self.proposed(horizon=2)
        self.assertFalse(run.read_grid()["has_skipped_rows"])
        run.production_ids.accepted = False
        self.assertEqual(self.row(run)["quantities"], [0, 0])
        self.assertTrue(run.read_grid()["has_skipped_rows"])

    def test_what_expires_unsold_is_named_as_waste(self):
        self.forecast(100, 1)
        run = self.proposed(horizon=12)
        self.pin(run, 1, 130)
        self.plan_again(run)
        self.assertEqual(
            self.why(run, 1), [("Forecast for Tue 3 Mar", 100), ("Expected waste", 30)]
        )
        self.assertEqual(sum(self.row(run)["series"]["waste"]), 30)

    def test_a_run_of_the_first_release_is_shown_but_not_changed(self):
        self.forecast(100, 3)
        run = self.draft_run(horizon=5)
        run.action_start()
        with patch.dict(PLANNERS, production=ProductionPlanner):
            run.sudo()._prepare()
        run.sudo().solver_model = False
        self.deliver(run)
        row = self.row(run)
        self.assertEqual((row["quantities"][3], row["series"]["demand"][3]), (100, 100))
        self.assertFalse(row["can_pin"] or run.read_cell(self.node(), str(day(3)))["parts"])
        with self.assertRaisesRegex(UserError, "does not make, buy or move"):
            self.pin(run, 3, 50)

    def test_a_run_that_applies_itself_plans_again_for_a_new_pin(self):
        self.forecast(100, 3)
        run = self.proposed(horizon=5, auto_apply=True)
        self.pin(run, 3, 0)
        run.sudo()._apply()
        self.assertEqual((run.state, self.ordered(), run.read_grid()), ("queued", 0, False))

    def test_bad_input_is_refused(self):
        self.forecast(100, 3)
        run = self.proposed(horizon=5)
        self.go_to(1)
        for on, quantity, cause in [
            (2, -1, "from zero"),
            (2, "many", "from zero"),
            (2, float("nan"), "from zero"),
            (0, 10, "is past"),
            (5, 10, "not one of this plan's days"),
        ]:
            with self.subTest(quantity), self.assertRaisesRegex(UserError, cause):
                self.pin(run, on, quantity)
        with self.assertRaisesRegex(UserError, "not in this plan"):
            run.pin_cell(self.node(self.goods("Other")), str(day(2)), 10)
        self.assertFalse(self.env["perish.pin"].search([("product_id", "=", self.berries.id)]))

    def test_an_old_run_keeps_its_grid_but_not_what_the_cells_serve(self):
        self.forecast(100, 3)
        run = self.applied(horizon=5)
        before = self.row(run)
        self.go_to(40)
        run.sudo()._gc_payloads()
        row, cell = self.row(run), run.read_cell(self.node(), str(day(3)))
        self.assertEqual((row["quantities"], row["series"]), ([0, 0, 0, 100, 0], before["series"]))
        self.assertEqual((cell["parts"], row["can_pin"]), (False, False))
        self.assertEqual(cell["orders"][0]["link"], ["mrp.production", self.orders().id])
