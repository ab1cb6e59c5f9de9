"""The addon's invariants, with a till that sells and settles whatever is promised."""

from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule
from odoo.addons.perish_atp.tests.invariants_common import (
    SLACK,
    InvariantCase,
    Promises,
    choices,
    has_lines,
    one,
    quantities,
)
from odoo.tests import tagged

from .till_common import TillCase


class FarmShop(Promises):
    """A till is never refused, so its steps are no mere attempts."""

    def typed_lot(self, choice):
        lots = self.quants().lot_id
        return one(lots, choice) if lots and choice is not None else None

    def stock(self):
        return sum(self.case.on_hand().values())

    @initialize(steps=st.sampled_from(["ship_only", "pick_ship"]), typed=st.none() | choices)
    def open_for_business(self, steps, typed):
        """So few examples may never draw a rule, so each begins at the till."""
        super().open_for_business(steps, [2, 5])
        self.settle(0, 4, typed)
        self.sell_at_the_till(21, typed, False)

    @rule(quantity=quantities, typed=st.none() | choices, is_refunded=st.booleans())
    def sell_at_the_till(self, quantity, typed, is_refunded):
        before, by_lot = self.stock(), self.case.on_hand()
        order = self.case.ring_up(self.case.item(quantity, self.typed_lot(typed)))
        assert abs(before - quantity - self.stock()) < SLACK
        self.case.done["till"] += 1
        if is_refunded:
            self.case.refund(order, quantity)
            assert self.case.on_hand() == by_lot

    @has_lines
    @rule(choice=choices, quantity=quantities, typed=st.none() | choices)
    def settle(self, choice, quantity, typed):
        line = one(self.open_lines(), choice)
        before, owed = self.stock(), line.perish_claimed_qty + line.perish_staged_qty
        self.case.settle(line, quantity, self.typed_lot(typed))
        assert abs(before - quantity - self.stock()) < SLACK
        assert (
            abs(max(owed - quantity, 0) - line.perish_claimed_qty - line.perish_staged_qty) < SLACK
        )
        self.case.done["settle"] += 1


@tagged("post_install", "-at_install")
class TestInvariantsAtTheTill(TillCase, InvariantCase):
    def test_the_invariants_hold_after_every_step(self):
        self.open_session()
        self.run_machine(FarmShop, ["till", "settle", "at risk"], examples=3)
