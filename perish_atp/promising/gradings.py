"""Reads past gradings from done moves: how much of each subtype a receipt or a batch gave."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from odoo.models import BaseModel

from ..rules import shares
from ..rules.sublot import TOLERANCE

MAX_MOVES = 5 * shares.HISTORY  # More than are kept, since orders for one subtype are not graded.
NEW_GOODS = [
    ("state", "=", "done"),
    ("origin_returned_move_id", "=", False),
    ("location_dest_id.usage", "in", ("internal", "transit", "customer")),
    "|",
    "|",
    ("location_id.usage", "=", "supplier"),
    ("purchase_line_id", "!=", False),
    ("production_id", "!=", False),
]


@dataclass(frozen=True)
class Grading:
    quantities: dict[BaseModel, float]  # By subtype, in the product's unit.
    base: float
    ordered_at: datetime

    def of(self, subtype: BaseModel) -> tuple[float, float]:
        return self.quantities.get(subtype, 0.0), self.base

    def covers(self, subtype: BaseModel) -> bool:
        """False for a subtype that was added later, whose share would wrongly count as zero."""
        return subtype in self.quantities or subtype.create_date <= self.ordered_at


def latest(product: BaseModel, company: BaseModel) -> list[Grading]:
    own = [("product_id", "=", product.id), ("company_id", "=", company.id), *NEW_GOODS]
    moves = product.env["stock.move"].search(own, order="date desc, id desc", limit=MAX_MOVES)
    return of_moves(moves)[: shares.HISTORY]


def of_moves(moves: BaseModel) -> list[Grading]:
    """The receipts of one purchase line are one grading, as each may bring another subtype."""
    groups: dict[tuple[str, int], BaseModel] = {}
    for move in _new_goods(moves):
        source = move._perish_supply() or move
        groups.setdefault((source._name, source.id), move)
    return [grading for move in groups.values() if (grading := _grading(move))]


def _new_goods(moves: BaseModel) -> BaseModel:
    """A subcontractor's goods count once, at their receipt."""
    return moves.filtered_domain(NEW_GOODS).filtered(
        lambda move: move._perish_is_new_stock() and not move.production_id._perish_subcontracted()
    )


def _grading(move: BaseModel) -> Grading | None:
    supply, production = move._perish_supply(), move.production_id
    is_bought = bool(supply) and not production
    moves = supply.move_ids.filtered(lambda other: other._perish_supply()) if is_bought else move
    quantities: dict[BaseModel, float] = defaultdict(float)
    for line in (_new_goods(moves) if is_bought else move).move_line_ids.filtered("quantity"):
        # The typed subtype outlasts a regrading of the lot.
        subtype = line.perish_typed_subtype_id or line.lot_id.perish_subtype_id
        quantities[subtype] += line.quantity_product_uom
    came = sum(quantities.values())
    if came <= TOLERANCE or not all(quantities):
        return None
    if not (expected := _expected_yield(move, is_mixed=len(quantities) > 1)):
        return None
    ordered = supply.product_uom_qty if supply else move.product_qty
    # Odoo lowers a manufacturing order to its output when it makes a backorder.
    is_split = production.backorder_sequence and came >= ordered - TOLERANCE
    is_part = bool(is_split or moves._perish_open() or not (supply or production))
    base = shares.base(came, ordered, expected, is_part=is_part)
    base = max(base, ordered * _components_used(production))
    return Grading(dict(quantities), base, move.create_date)


def _expected_yield(move: BaseModel, *, is_mixed: bool) -> float:
    """The sum of the shares that were planned, or 0 if the goods were not to be graded."""
    supply = move._perish_supply()
    if rows := supply.perish_share_ids.filtered("share"):
        planned = rows.mapped("share")
        if len(rows) == 1 and abs(rows.share - rows.usual_share) > TOLERANCE:
            return 0.0
    elif move.production_id:
        planned = list(move.product_id._perish_usual_shares().values())
    else:
        planned = [1.0]  # With no order, nothing tells of a loss.
    # Where no shares are typed, every order is for the default subtype, graded or not.
    return sum(planned) if is_mixed or min(planned, default=1) < 1 else 0.0


def _components_used(production: BaseModel) -> float:
    """The part of the order for which all components were used, however little came of them."""
    parts = production.move_raw_ids.filtered("product_uom_qty")
    return min(min((move.quantity / move.product_uom_qty for move in parts), default=0.0), 1.0)
