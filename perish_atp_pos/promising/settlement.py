"""Takes what a till has handed over or refunded off the open moves that were to deliver it."""

from dataclasses import dataclass, field

from odoo.addons.perish_atp.promising.context_flags import flagged
from odoo.addons.perish_atp.rules.sublot import TOLERANCE
from odoo.models import BaseModel

from .goods import Goods, Parts, total


@dataclass
class Reduction:
    quantity: float = 0.0
    goods: Parts = field(default_factory=list)  # What the moves had reserved of the typed lots.
    left_behind: list[BaseModel] = field(default_factory=list)  # Where picked goods stay.


def open_moves(moves: BaseModel, product: BaseModel) -> BaseModel:
    """Every open step of the product's way to the customer."""
    return moves.filtered(
        lambda move: (
            move.product_id == product
            and move.state not in ("done", "cancel")
            and not move.location_id._is_outgoing()
            and not (move.location_id.warehouse_id and move.location_dest_id.perish_warehouse_id)
        )
    )


def reduce(moves: BaseModel, quantity: float, lots: BaseModel, tolerance: float = 0.0) -> Reduction:
    """Take the quantity off the moves. If no more than `tolerance` would be left, take it all."""
    # Not checked again as an edit of the promise, which would then be the first to lose its goods.
    moves = flagged(moves, "allocated")
    # A move that waits for an earlier step shrinks with that one.
    own = {
        move: move.product_qty - sum((move.move_orig_ids & moves).mapped("product_qty"))
        for move in moves
    }
    whole = sum(own.values())
    wanted = whole if whole <= quantity + tolerance + TOLERANCE else quantity
    reduction = Reduction()
    for move in moves.sorted(lambda move: _rank(move, lots)):
        if (part := min(own[move], wanted - reduction.quantity)) > TOLERANCE:
            if _is_staged(move) and not _holds(move, lots):
                reduction.left_behind.append(move.location_id)
            reduction.goods += _unreserve(move, min(part, quantity - total(reduction.goods)), lots)
            reduction.quantity += part
            shrink(move, part, moves)
    return reduction


def _rank(move: BaseModel, lots: BaseModel) -> tuple[bool, bool, int]:
    """Goods that were picked for the customer go first, unless others were handed over."""
    return not (_is_staged(move) and _holds(move, lots)), _is_staged(move), move.id


def _is_staged(move: BaseModel) -> bool:
    return bool(move.quantity and move.location_id.warehouse_id) and (
        not move.location_id.perish_warehouse_id
    )


def _holds(move: BaseModel, lots: BaseModel) -> bool:
    return not lots or bool(move.move_line_ids.lot_id & lots)


def _unreserve(move: BaseModel, quantity: float, lots: BaseModel) -> Parts:
    parts: Parts = []
    for move_line in move.move_line_ids.filtered(lambda ml: ml.lot_id in (lots or ml.lot_id)):
        reserved = move_line.quantity_product_uom
        if move_line.lot_id and (part := min(reserved, quantity - total(parts))) > TOLERANCE:
            parts.append((Goods.of(move_line), part))
            if part < reserved - TOLERANCE:
                move_line.quantity *= 1 - part / reserved
            else:
                move_line.unlink()
    return parts


def shrink(move: BaseModel, quantity: float, steps: BaseModel) -> None:
    """Lower the move and its later `steps` by a quantity in the product's unit."""
    for following in (move.move_dest_ids & steps)[:1]:
        shrink(following, quantity, steps)
    rest = move.product_id.uom_id._compute_quantity(
        max(move.product_qty - quantity, 0.0), move.product_uom, rounding_method="HALF-UP"
    )
    move.quantity = min(move.quantity, rest)
    move.product_uom_qty = rest
    if not rest:
        move._action_cancel()
