"""Customer classes, from customers' terms and from order lines."""

from datetime import timedelta

from odoo import Command
from odoo.tests import BaseCase, tagged

from ..planning.classes import Classes
from ..planning.promise.planner import PromisePlanner
from ..rules.classes import MAX_CLASSES, Customer, OrderLine, Subtype, class_rows
from ..rules.freshness import Band, ShelfLife
from .common import PerishCase, day

LIFE = ShelfLife(10, (Band(0.3, 1), Band(0.6, 0.8), Band(0.8, 0.5)))
BY_BAND = [10, 10, 10, 10, 8, 8, 8, 5]
CHAIN, GROCER = Customer(10, min_days=8, fixed_price=True), Customer(10)


def line(customer, quantity, placed, lead=1, age=0):
    ships = day(placed + lead)
    return OrderLine(customer, quantity, day(placed), ships, ships - timedelta(age))


def rows_from(lines, customers=(CHAIN, GROCER), daily=100):
    return class_rows([Subtype("a", LIFE, lines=lines)], customers, {None: daily})


@tagged("post_install", "-at_install")
class TestClassArithmetic(BaseCase):
    def test_history_takes_over_from_the_terms_step_by_step(self):
        shares = [
            rows_from([line(c, q, n) for n in range(days) for c, q in [(CHAIN, 90), (GROCER, 10)]])
            for days in (0, 1, 5, 50)
        ]
        chain = [rows[0]["share"] for rows in shares]
        self.assertEqual(chain, sorted(chain))
        self.assertEqual(chain[0], 0.5)
        self.assertLess(chain[1], 0.6)
        self.assertAlmostEqual(chain[-1], 0.9, delta=0.04)

    def test_days_without_fresh_goods_do_not_count_against_who_needs_them(self):
        lines = [line(GROCER, 50, n, age=n % 6) for n in range(60)]
        lines += [line(CHAIN, 50, n, age=n % 6) for n in range(60) if n % 6 <= 2]
        self.assertAlmostEqual(rows_from(lines)[0]["share"], 0.5, delta=0.01)

    def test_the_number_of_lines_gives_their_usual_size(self):
        [row] = rows_from([line(GROCER, 20, n // 4) for n in range(400)], [GROCER], daily=200)
        self.assertAlmostEqual(200 / row["lines"], 20, delta=0.5)

    def test_many_customers_make_few_classes_that_keep_the_whole_demand(self):
        customers = [Customer(10, days, fixed_price=days > 5) for days in range(10)]
        lines = [line(each, 10, 0, lead) for each in customers for lead in range(4)]
        rows = rows_from(lines, customers)
        self.assertEqual(len(rows), MAX_CLASSES)
        self.assertAlmostEqual(sum(row["share"] for row in rows), 1, places=4)
        self.assertLessEqual(rows[0]["max_age"], 3)

    def test_terms_that_no_goods_can_meet_make_no_class(self):
        [row] = rows_from([], [Customer(10, min_days=11)])
        self.assertEqual((row["prices"], row.get("max_age")), (BY_BAND, None))


@tagged("post_install", "-at_install")
class TestCustomerClasses(PerishCase):
    def forecast(self, mean=100, spread=20, **values):
        usual = {"product_id": self.berries.id, "warehouse_id": self.warehouse.id, "date": day(2)}
        self.env["perish.forecast"].create({**usual, "mean": mean, "spread": spread, **values})

    def rows(self):
        run = self.env["perish.run"].new({"kind": "promise", "first_day": day(0), "horizon": 7})
        run.company_id = self.company
        key = self.berries, self.warehouse
        return Classes(PromisePlanner(run), [key]).rows(*key)

    def setUp(self):
        super().setUp()
        # The contacts of other tests' and of Odoo's demo data are not this company's customers.
        others = self.env["res.partner"].search([("company_id", "=", False)]) - self.customer
        self.env.cr.execute(
            "UPDATE res_partner SET company_id = %s WHERE id = ANY(%s)",
            [self.env.ref("base.main_company").id, others.ids],
        )
        self.env.invalidate_all()

    def test_with_no_customers_one_class_pays_by_band(self):
        self.forecast()
        self.assertEqual(self.rows(), [{"share": 1, "prices": BY_BAND, "lead": 1, "lines": 3}])

    def test_terms_give_classes_before_the_first_order(self):
        self.forecast()
        self.customer.perish_transport_days = 1
        rule = Command.create({"product_id": self.berries.id, "min_days": 7})
        self.env["res.partner"].create(
            {"name": "Chain", "perish_fixed_price": True, "perish_life_rule_ids": [rule]}
        )
        self.assertEqual(
            [(row["share"], row["max_age"], row["prices"]) for row in self.rows()],
            [(0.5, 3, [10]), (0.5, 7, BY_BAND[1:])],
        )

    def test_a_price_that_is_only_in_a_pricelist_counts(self):
        self.forecast(spread=0)
        self.berries.list_price = 0
        item = Command.create({"product_id": self.berries.id, "fixed_price": 10})
        self.env["product.pricelist"].create({"name": "Trade", "item_ids": [item]})
        self.assertEqual([row["prices"] for row in self.rows()], [BY_BAND])

    def test_tax_in_the_price_is_not_income(self):
        self.forecast()
        group = self.env["account.tax.group"].create({"name": "VAT"})
        values = {"name": "VAT", "amount": 25, "price_include_override": "tax_included"}
        values |= {"tax_group_id": group.id, "country_id": self.env.ref("base.es").id}
        self.berries.taxes_id = self.env["account.tax"].create(values)
        self.assertAlmostEqual(self.rows()[0]["prices"][0], 8)

    def test_orders_give_the_price_paid_and_the_lead(self):
        self.forecast()
        self.lot("Fresh", 0, 1000)
        self.sell(*[10] * 5, due=3, line={"discount": 10})
        self.quote(*[5000] * 5, due=3, line={"discount": 10})  # Turned away.
        usual, learned = self.rows()
        self.assertEqual((usual["lead"], usual["share"]), (1, 0.5))
        self.assertEqual(
            (learned["lead"], learned["prices"][0], learned["prices"][-1]), (3, 9, 4.5)
        )

    def test_a_certain_forecast_takes_any_subtype_and_an_uncertain_one_names_them(self):
        self.large.share = 0.75
        small = self.subtype("Small", share=0.25, price_factor=0.6)
        self.forecast(spread=0)
        [row] = self.rows()
        self.assertEqual((row.get("subtype"), row["prices"][0]), (None, 9))
        self.forecast(subtype_id=small.id)
        self.assertEqual(
            [(row["subtype"], row["share"], row["prices"][0]) for row in self.rows()],
            [(str(self.large.id), 0.375, 10), (str(small.id), 0.625, 6)],
        )

    def test_goods_with_an_ageing_curve_are_sold_to_shoppers(self):
        self.forecast()
        curve = {"perish_willingness": 1, "perish_sensitivity": 1, "perish_elasticity": -1}
        self.berries.write({"perish_ageing_shape": "linear", **curve})
        [row] = self.rows()
        self.assertEqual((row["prices"], row["acceptance"][::8]), ([10], [1, 0.5]))
