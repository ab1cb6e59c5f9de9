"""The invariants again, with the other ways in which goods leave: kits, exchanges and transfers."""

from collections import defaultdict
from datetime import timedelta

from hypothesis import strategies as st
from hypothesis.stateful import invariant, precondition, rule
from odoo.tests import tagged

from .common import day, noon
from .invariants_common import SLACK, InvariantCase, Promises, choices, days, label, one, quantities


class Packhouse(Promises):
    def __init__(self, case):
        super().__init__(case)
        self.shipped = set()

    def moves(self, *domain):
        return self.search("stock.move", ("location_usage", "=", "internal"), *domain)

    def unpromised(self):
        """The open transfers of kits, of deliveries made by hand, and to the depot."""
        moves = self.moves(("state", "not in", ("done", "cancel")), ("picking_id", "!=", False))
        return moves.filtered(lambda m: m.sale_line_id.product_id != m.product_id).picking_id

    def delivered(self):
        done = self.moves(("state", "=", "done"), ("location_dest_usage", "=", "customer"))
        return done.filtered(lambda move: move.sale_line_id and not move.returned_move_ids)

    def kit_lines(self):
        domain = [("product_id", "=", self.case.box.id), ("state", "=", "sale")]
        return self.env["sale.order.line"].search(domain)

    @rule(boxes=st.integers(1, 5), due=days, reserves=st.sampled_from(["manual", "at_confirm"]))
    def sell_kits(self, boxes, due, reserves):
        warehouse = self.case.warehouse
        (warehouse.out_type_id | warehouse.pick_type_id).reservation_method = reserves
        with self.attempt("kit"):
            self.case.sell_boxes(boxes, due=due, partner_id=self.case.fussy.id)

    @rule(quantity=quantities, to_depot=st.booleans())
    def send_by_hand(self, quantity, to_depot):
        values = {"partner_id": self.case.fussy.id}
        if to_depot:
            values = {
                "picking_type_id": self.case.warehouse.int_type_id.id,
                "location_dest_id": self.case.depot.lot_stock_id.id,
            }
        with self.attempt("transfer" if to_depot else "by hand"):
            self.case.by_hand(quantity, **values)

    @precondition(lambda self: self.unpromised() and self.quants())
    @rule(choice=choices, typed=st.none() | choices)
    def ship_unpromised(self, choice, typed):
        picking = one(self.unpromised(), choice)
        move = picking.move_ids[0]
        here = self.quants().filtered(lambda quant: quant.location_id == move.location_id)
        with self.attempt("ship unpromised"):
            picking.action_assign()
            if here and typed is not None:
                quant = one(here, typed)
                self.case.type_lot(move, quant.lot_id, min(move.product_qty, quant.quantity))
            self.case.validate(picking)

    @precondition(lambda self: self.delivered())
    @rule(choice=choices, quantity=quantities, is_spoiled=st.booleans())
    def exchange(self, choice, quantity, is_spoiled):
        move = one(self.delivered(), choice)
        with self.attempt("exchange"):
            back = self.case.exchange(move.picking_id, min(quantity, move.quantity))
            if is_spoiled:
                back.location_dest_id = self.case.quarantine
                back.move_line_ids.location_dest_id = self.case.quarantine
            self.case.validate(back)

    @precondition(lambda self: self.quants())
    @rule(choice=choices, expires=st.integers(3, 12))
    def print_expiry(self, choice, expires):
        lot = one(self.quants(), choice).lot_id
        used = self.search("stock.move.line", ("lot_id", "=", lot.id), ("state", "=", "done"))
        if not used.move_id.sale_line_id:  # What has left keeps the label that it had.
            with self.attempt("own expiry"):
                lot.expiration_date = noon(expires)

    @invariant()
    def what_leaves_meets_the_customers_terms(self):
        left = [("state", "=", "done"), ("location_dest_usage", "=", "customer")]
        for move in self.moves(*left, ("id", "not in", list(self.shipped))):
            self.shipped.add(move.id)
            if move._perish_has_left():
                continue
            customer = move.picking_id.partner_id
            for lot in move.move_line_ids.lot_id:
                expiry = lot.perish_own_expiry or lot.perish_harvest_date + timedelta(10)
                days_left = (expiry - day(customer.perish_transport_days)).days
                assert days_left >= max(customer.perish_min_days, 2), f"{lot.name} is too old"
                assert not lot.perish_on_hold

    @invariant()
    def kits_have_goods_that_nobody_is_promised_or_somebody_knows(self):
        stock, spare = self.case.warehouse.lot_stock_id, defaultdict(float)
        for quant in self.quants().filtered(lambda quant: quant.location_id == stock):
            spare[label(quant.lot_id)] += quant.quantity * (not quant.lot_id.perish_on_hold)
        for move in self.receipts():
            for share in move.purchase_line_id.perish_share_ids:
                harvested = move.purchase_line_id.perish_harvest_date
                spare[share.subtype_id, harvested, False] += move.product_qty * share.share
        wanted = 0.0
        for move in self.moves(
            ("state", "not in", ("done", "cancel")), ("location_id", "=", stock.id)
        ):
            line = move.sale_line_id
            if line.perish_state == "promised":
                spare[label(line)] -= move.product_qty
            elif line in self.kit_lines() and not line.order_id.activity_ids:
                wanted += move.product_qty
        fresh = sum(
            quantity
            for (_subtype, harvested, expiry), quantity in spare.items()
            if quantity and (expiry or harvested + timedelta(10)) >= day(6)
        )
        assert wanted <= fresh + SLACK, f"Kits count on {wanted} of {fresh}"


class PackhouseCase(InvariantCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        terms = {"perish_min_days": 5, "perish_transport_days": 1}
        cls.fussy = cls.env["res.partner"].create({"name": "Supermarket", **terms})
        cls.depot, cls.quarantine = cls.second_warehouse(), cls.aside("Quarantine")


@tagged("post_install", "-at_install")
class TestInvariants(PackhouseCase):
    def test_the_invariants_hold_after_every_step(self):
        steps = ["order", "change", "cancel", "receive", "grade", "count", "scrap", "ship"]
        steps += ["at risk", "kit", "by hand", "transfer", "ship unpromised", "exchange"]
        self.run_machine(Packhouse, [*steps, "own expiry"], examples=12)
