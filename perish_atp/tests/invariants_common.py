"""Random days at the packhouse, after each step of which the design's invariants must hold.

The checks read Odoo's own quants, moves and orders, and use nothing of the ledger.
"""

from collections import defaultdict
from contextlib import contextmanager, suppress

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from odoo.exceptions import UserError

from .common import day, noon
from .doors_common import DoorsCase

SLACK = 0.011  # Odoo rounds quantities to two decimals.
quantities = st.integers(1, 12)
days = st.integers(0, 3)
choices = st.integers(0, 50)
has_lines = precondition(lambda self: self.open_lines())


def one(records, choice):
    return records[choice % len(records)]


def label(record):
    return record.perish_subtype_id, record.perish_harvest_date, record.perish_own_expiry


class Promises(RuleBasedStateMachine):
    """Plain order lines, and what can happen to their supply."""

    def __init__(self, case):
        super().__init__()
        self.case, self.env = case, case.env
        self.subtypes = case.large | case.small
        self.savepoint = self.env.cr.savepoint()
        self.prices = {}
        self.names = (f"L{number}" for number in range(1000))

    def teardown(self):
        self.savepoint.close(rollback=True)
        self.env.invalidate_all()

    @contextmanager
    def attempt(self, step):
        """A refusal is a fine outcome, as long as it changes nothing."""
        with suppress(UserError), self.env.cr.savepoint():
            yield
            self.case.done[step] += 1

    def search(self, model, *domain):
        return self.env[model].search(
            [("product_id", "=", self.case.berries.id), *domain], order="id"
        )

    def lines(self):
        return self.search("sale.order.line", ("state", "=", "sale"))

    def open_lines(self):
        return self.lines().filtered(self.case.open_picking)

    def quants(self):
        return self.search(
            "stock.quant", ("location_id.usage", "=", "internal"), ("quantity", ">", 0)
        )

    def receipts(self):
        return self.search(
            "stock.move", ("purchase_line_id", "!=", False), ("state", "=", "assigned")
        )

    @initialize(
        steps=st.sampled_from(["ship_only", "pick_ship"]),
        ages=st.lists(st.integers(0, 6), min_size=2, max_size=3),
    )
    def open_for_business(self, steps, ages):
        self.case.warehouse.delivery_steps = steps
        for age in ages:
            self.case.lot(next(self.names), -age, 15)
        self.case.purchase(20, 1)
        self.order(6, 0, 0, 0)
        self.order(9, 2, 0, 1)

    @rule(quantity=quantities, due=days, subtype=st.sampled_from([0, 0, 1]), freshest=st.booleans())
    def order(self, quantity, due, subtype, freshest):
        self.case.company.perish_policy = "freshest" if freshest else "oldest"
        with self.attempt("order"):
            line = self.case.sell(
                quantity, due=due, line={"perish_subtype_id": self.subtypes[subtype].id}
            )
            self.prices[line.id] = line.price_unit

    @has_lines
    @rule(choice=choices, quantity=st.none() | quantities, due=days)
    def change(self, choice, quantity, due):
        line = one(self.open_lines(), choice)
        with self.attempt("change"):
            if quantity:
                line.product_uom_qty = quantity
            else:
                line.order_id.commitment_date = noon(due)

    @has_lines
    @rule(choice=choices)
    def cancel(self, choice):
        with self.attempt("cancel"):
            one(self.open_lines(), choice).order_id.action_cancel()

    @rule(quantity=st.integers(10, 30), arrives=days)
    def purchase(self, quantity, arrives):
        self.case.purchase(quantity, arrives)

    @precondition(lambda self: self.receipts())
    @rule(choice=choices, quantity=quantities, age=days)
    def receive(self, choice, quantity, age):
        label = {"perish_subtype_id": self.case.large.id, "perish_harvest_date": day(-age)}
        purchase = one(self.receipts(), choice).purchase_line_id
        with self.attempt("receive"):
            self.case.receive(purchase, next(self.names), quantity=quantity, **label)

    @precondition(lambda self: self.receipts())
    @rule(choice=choices, large=quantities, small=quantities)
    def grade(self, choice, large, small):
        move = one(self.receipts(), choice)
        with self.attempt("grade"):
            wizard = self.env["perish.grading"].browse(move.action_perish_grade()["res_id"])
            wizard.grade_ids[0].quantity, wizard.grade_ids[1].quantity = large, small
            wizard.action_confirm()
            self.case.validate(move.picking_id)

    @precondition(lambda self: self.quants())
    @rule(choice=choices, quantity=st.integers(0, 20))
    def count(self, choice, quantity):
        quant = one(self.quants(), choice)
        with self.attempt("count"):
            self.case.count(quant.lot_id, quantity, quant.location_id)

    @precondition(lambda self: self.quants())
    @rule(choice=choices, quantity=quantities)
    def scrap(self, choice, quantity):
        quant = one(self.quants(), choice)
        with self.attempt("scrap"):
            self.case.scrap(quant.lot_id, min(quantity, quant.quantity), quant.location_id)

    @precondition(lambda self: self.quants())
    @rule(choice=choices)
    def hold_or_release(self, choice):
        lot = one(self.quants(), choice).lot_id
        lot.perish_on_hold = not lot.perish_on_hold

    @has_lines
    @rule(choice=choices, max_quantity=quantities)
    def ship(self, choice, max_quantity):
        picking = one(self.case.open_picking(one(self.open_lines(), choice)), choice)
        with self.attempt("ship"):
            picking.action_assign()
            picking.move_ids[0].quantity = min(max_quantity, picking.move_ids[0].quantity)
            self.case.validate(picking)

    @invariant()
    def no_sublot_is_promised_beyond_its_quantity(self):
        flows = defaultdict(list)  # By sublot: (day, quantity).
        stock = self.case.warehouse.lot_stock_id
        for quant in self.quants().filtered(lambda q: not q.lot_id.perish_on_hold):
            flows[label(quant.lot_id), quant.location_id].append((day(0), quant.quantity))
        for move in self.receipts():
            purchase = move.purchase_line_id
            for share in purchase.perish_share_ids:
                sublot = (share.subtype_id, purchase.perish_harvest_date, False)
                flows[sublot, stock].append((move.date.date(), move.product_qty * share.share))
        for line in self.lines().filtered(lambda line: line.perish_state == "promised"):
            for move in line.move_ids.filtered(lambda m: m.state not in ("done", "cancel")):
                if move.location_usage == "internal" and move.location_dest_id != stock:
                    due = line.order_id.commitment_date.date()
                    flows[label(line), move.location_id].append((due, -move.product_qty))
        for key, rows in flows.items():
            for until, _quantity in rows:
                balance = sum(quantity for when, quantity in rows if when <= until)
                assert balance >= -SLACK, f"{key} is overdrawn by {-balance} on {until}"

    @invariant()
    def lines_reserve_and_ship_only_their_own_sublot(self):
        for line in self.lines():
            exchanged = line.move_ids.filtered("returned_move_ids")
            for lot in line.move_ids.move_line_ids.lot_id:
                assert lot.perish_subtype_id == line.perish_subtype_id
                assert exchanged or label(lot) == label(line)  # A return frees the harvest.

    @invariant()
    def confirmed_prices_never_change(self):
        for line in self.lines():
            assert line.price_unit == self.prices[line.id]

    @invariant()
    def somebody_knows_of_every_line_at_risk(self):
        for line in self.lines().filtered(lambda line: line.perish_state == "at_risk"):
            assert line.order_id.activity_ids
            self.case.done["at risk"] += 1


class InvariantCase(DoorsCase):
    """Runs `Promises`, or a subclass with more rules."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.large.share = 0.7
        cls.small = cls.subtype("Small", share=0.3)

    def run_machine(self, machine, steps, examples=15, start=2026):
        """Each of `steps` must succeed at least once."""
        self.done = defaultdict(int)
        run_state_machine_as_test(
            seed(start)(lambda: machine(self)),
            settings=settings(
                max_examples=examples,
                stateful_step_count=25,
                deadline=None,
                database=None,
                phases=[Phase.generate],  # Shrinking against a database would take hours.
                suppress_health_check=list(HealthCheck),
            ),
        )
        self.assertEqual([step for step in steps if not self.done[step]], [])
