"""Follows a product's open transfers from the origin's stock to the destination's.

A step carries what it has reserved. The rest of the first step is claimed from the origin's free
goods, and the rest of a later step is what the steps before it carry.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from odoo.models import BaseModel

from ..rules.sublot import TOLERANCE, Flow
from .harvests import label_of
from .ledger import Ledger
from .ownership import is_ours_to_sell
from .transfer_claims import Claim, claim_goods, unreserved_qty


@dataclass(frozen=True)
class Goods:
    """Goods of one subtype and harvest. Without a subtype, they cannot be promised."""

    subtype: BaseModel
    harvested: date
    quantity: float
    flow: Flow
    day: date
    lead_days: int = 0  # From now to their arrival, however overdue the transfer is.
    uncertain: float = 0.0  # The fraction that lies within a safety margin.


# The move, the warehouse whose ledger counts the goods, and the goods.
Entry = tuple[BaseModel, BaseModel, Goods]


def entries(moves: BaseModel) -> list[Entry]:
    """What the ledger is to count of one product's moves between warehouses."""
    steps = _with_earlier_steps(moves).sorted(lambda step: (step.date, step.id))
    steps.fetch(["move_orig_ids"])  # Otherwise a query for each, as they are followed singly.
    departures = steps.filtered("location_id.perish_warehouse_id")
    waiting = departures.filtered(lambda move: move.state != "draft" and unreserved_qty(move))
    if not waiting:
        return list(_Trace(steps, {}).entries())
    origins = waiting.location_id.perish_warehouse_id
    found: list[Entry] = []
    # Goods may pass through a warehouse, so each round starts from the last one's arrivals.
    for _round in origins:
        subtypes = moves.product_id.perish_all_subtype_ids
        ledger = Ledger(subtypes, origins, lock=True, without_moves=steps.ids)
        for move in departures:
            for goods in _reserved(move, date.min):
                _book(
                    ledger, move.location_id.perish_warehouse_id, replace(goods, flow=Flow.RESERVED)
                )
        for move, warehouse, goods in found or _Trace(steps, {}).entries():
            if warehouse == move.location_dest_id.perish_warehouse_id:
                _book(ledger, warehouse, goods)
        found = list(_Trace(steps, claim_goods(waiting, ledger)).entries())
    return found


class _Trace:
    """One pass along the steps, given what the first of them have claimed."""

    def __init__(self, steps: BaseModel, claims: dict[BaseModel, list[Claim]]) -> None:
        self.steps, self.claims = steps, claims
        self.carried: dict[BaseModel, list[Goods]] = {}
        # Several steps may draw on the same goods, which only one of them gets.
        self.passed_on: dict[tuple[BaseModel, int], float] = defaultdict(float)

    def entries(self) -> Iterator[Entry]:
        for step in self.steps:
            if origin := step.location_id.perish_warehouse_id:
                for goods in self._claimed(step):
                    if goods.flow == Flow.DRAFT:
                        yield step, origin, replace(goods, quantity=-goods.quantity)
                    else:
                        yield step, origin, replace(goods, flow=Flow.RESERVED, uncertain=0.0)
            if destination := step.location_dest_id.perish_warehouse_id:
                for goods in self._carried(step):
                    if goods.subtype:
                        yield step, destination, _arrived(step, goods)

    def _carried(self, step: BaseModel) -> list[Goods]:
        """The step's goods, each with the day from which the step can have them."""
        if step not in self.carried:
            self.carried[step] = []  # Returns can link moves in a circle.
            done = step.move_orig_ids.filtered(lambda move: move.state == "done")
            if step.location_id.perish_warehouse_id or not step.move_orig_ids:
                goods = _reserved(step, _day(step)) + self._claimed(step)
            else:
                ready = max((_day(move) + _delay(move) for move in done), default=_day(step))
                goods = _reserved(step, ready) + self._handed_over(step, done, ready)
            self.carried[step] = goods
        return self.carried[step]

    def _claimed(self, step: BaseModel) -> list[Goods]:
        if step.state == "draft" and step.perish_subtype_id and step.perish_harvest_date:
            named = (step.perish_subtype_id, step.perish_harvest_date)
            return [Goods(*named, unreserved_qty(step), Flow.DRAFT, _day(step))]
        return [
            Goods(subtype, harvested, quantity, Flow.PLANNED, day, uncertain=uncertain)
            for subtype, harvested, quantity, day, uncertain in self.claims.get(step, ())
        ]

    def _handed_over(self, step: BaseModel, done: BaseModel, ready: date) -> list[Goods]:
        missing, taken = unreserved_qty(step), []
        if not missing:
            return []
        offered = {
            (quant, 0): _goods(quant, quant.quantity - quant.reserved_quantity, ready)
            for quant in done.move_line_ids.lot_id.quant_ids
            if quant.location_id in done.move_line_ids.location_dest_id
        }
        for earlier in step.move_orig_ids & self.steps:
            for number, goods in enumerate(self._carried(earlier)):
                day = max(goods.day, _day(earlier)) + _delay(earlier)
                days = goods.lead_days + earlier.rule_id.delay
                offered[earlier, number] = replace(goods, day=day, lead_days=days)
        for key, goods in offered.items():
            if (quantity := min(missing, goods.quantity - self.passed_on[key])) > TOLERANCE:
                taken.append(replace(goods, quantity=quantity))
                self.passed_on[key] += quantity
                missing -= quantity
        return taken


def _with_earlier_steps(moves: BaseModel) -> BaseModel:
    """Add the picking and packing that lead up to the moves."""
    later = moves.filtered(lambda move: not move.location_id.perish_warehouse_id)
    earlier = (later.move_orig_ids - moves).filtered(
        lambda move: (
            move.state not in ("done", "cancel")
            and move.location_usage == "internal"
            and not move.location_dest_id.perish_warehouse_id
        )
    )
    return _with_earlier_steps(moves | earlier) if earlier else moves


def _reserved(move: BaseModel, day: date) -> list[Goods]:
    return [_goods(ml, ml.quantity_product_uom, day) for ml in move.move_line_ids]


def _goods(holder: BaseModel, quantity: float, day: date) -> Goods:
    """The goods of a quant or a move line."""
    lot = holder.lot_id.filtered(lambda lot: is_ours_to_sell(holder) and not lot.perish_on_hold)
    return Goods(*label_of(lot), quantity, Flow.PLANNED, day)


def _arrived(step: BaseModel, goods: Goods) -> Goods:
    has_left = not step.location_id.warehouse_id and step.move_line_ids
    return replace(
        goods,
        flow=Flow.DRAFT if step.state == "draft" else goods.flow,
        day=max(_day(step), goods.day + _delay(step)),
        lead_days=goods.lead_days + (0 if has_left else step.rule_id.delay),
    )


def _day(step: BaseModel) -> date:
    warehouse = step.location_id.warehouse_id or step.location_dest_id.warehouse_id
    return warehouse._perish_day(step.date)


def _delay(step: BaseModel) -> timedelta:
    return timedelta(step.rule_id.delay)


def _book(ledger: Ledger, warehouse: BaseModel, goods: Goods) -> None:
    if goods.subtype:
        sublot = ledger.stock(goods.subtype, warehouse).sublot(goods.harvested)
        sublot.add(goods.flow, goods.quantity, goods.day, goods.quantity * goods.uncertain)
