"""Random plants: whatever the plan, it can be carried out, and it is silent on nothing."""

from random import Random

from odoo.tests import tagged

from .run_common import NetworkCase

SEEDS = range(2)
DAYS = 6


@tagged("post_install", "-at_install")
class TestRandomNetworks(NetworkCase):
    def plant(self, rng):
        """Three levels on three work centres, with a depot. Returns the demand by node."""
        lines = [self.packing_line(f"Line {n}", time_start=rng.choice([0, 10])) for n in range(3)]
        lines[0].alternative_workcenter_ids = lines[1]
        materials = [
            self.bought(self.fresh("Milk", rng.randint(2, 4)), delay=rng.randint(0, 2)),
            self.bought(self.goods("Sugar"), min_qty=rng.choice([0, 50])),
            self.goods("Fruit", perish_limiting=True),
        ]
        self.stock(materials[2], rng.randint(20, 200))
        bases = [self.fresh("Base", rng.randint(1, 3)), self.goods("Syrup")]
        finished = [
            self.fresh(f"Cups {n}", rng.randint(3, 8), uom_id=rng.choice(self.units | self.kg).id)
            for n in range(3)
        ]
        for products, below in ((bases, materials), (finished, bases + materials[1:])):
            for product in products:
                size = rng.choice([3, 10, 70])
                parts = {p: round(size * rng.uniform(0.1, 0.9), 2) for p in rng.sample(below, 2)}
                used = rng.sample(lines, rng.randint(0, 2))
                minutes = {line: round(size * rng.uniform(0.2, 1.5), 1) for line in used}
                self.recipe(product, parts, minutes, size, perish_setup_cost=rng.choice([0, 20]))
        depot = self.depot(*finished, days=rng.randint(0, 1))
        return {
            (product, place): sum(
                self.want(product, rng.randint(30, 300), on, place).mean
                for on in rng.sample(range(1, DAYS), 2)
            )
            for product in finished
            for place in (self.warehouse, depot)
        }

    def check(self, seed):
        demand = self.plant(Random(seed))
        run = self.applied(include_purchases=True, horizon=DAYS)
        self.assertTrue(self.made())
        self.assert_feasible()
        for order in self.made().filtered("workorder_ids"):
            self.assertTrue(order.date_start.hour >= 6 and order.date_finished.hour <= 14, order)
        named = {row["node"] for row in run.uncovered}
        for (product, place), quantity in demand.items():
            supply = self.moved(product, place)
            if place == self.warehouse:
                sent = run.transfer_ids.filtered(lambda row, own=product: row.product_id == own)
                supply = self.amount(self.made(product)) - sum(sent.mapped("quantity"))
            if supply < quantity - 1:
                self.assertIn(f"{place.id}/{product.id}", named)
                self.assertIn(product.name, run.shortage_note)
        self.confirm_all()
        documents = self.documents()
        self.assertNotIn("late", self.made().mapped("components_availability_state"))
        self.applied(include_purchases=True, horizon=DAYS)
        self.assert_feasible()
        if not run.shortage_note:
            self.assertEqual(self.documents(), documents)

    def test_plans_can_be_carried_out(self):
        for seed in SEEDS:
            with self.subTest(seed=seed), self.env.cr.savepoint() as start:
                self.check(seed)
                start.rollback()
