"""Deliveries that have no promised order line, such as a kit's components.

Each claims goods that meet its customer's terms, as a transfer does (`transfer_claims`). This
module tells the sales order when one has lost them.
"""

from collections.abc import Iterator
from datetime import date

from odoo.fields import Domain
from odoo.models import BaseModel

from ..rules.sublot import Flow
from . import alerts, delivery_terms, wording
from .harvests import harvest_of, label_of
from .ownership import is_ours_to_sell

OPEN = Domain("state", "not in", ("draft", "done", "cancel"))

# A lot that stands for its sublot, the warehouse, the quantity and the day on which it leaves.
Claim = tuple[BaseModel, BaseModel, float, date]


def unpromised(products: BaseModel, domain: Domain) -> BaseModel:
    """Every user's open deliveries of the products."""
    moves = products.sudo().env["stock.move"]
    moves = moves.search(Domain("product_id", "in", products.ids) & OPEN & domain)
    return moves.filtered(lambda move: move._perish_is_unpromised_delivery())


def revalidate(product: BaseModel, warehouse: BaseModel, cause: str) -> None:
    """Replace reserved lots that no longer meet the terms, and flag the lines that lack goods."""
    promised = [
        ("product_id", "=", product.id),
        ("warehouse_id", "=", warehouse.id),
        ("perish_state", "!=", "none"),
    ]
    here = Domain("location_id.warehouse_id", "=", warehouse.id)
    moves = unpromised(product, here & ~Domain("sale_line_id", "any", promised))
    replace_unfit(moves)
    flagged = [("perish_lacks_goods", "=", True), ("move_ids.product_id", "=", product.id)]
    for line in moves.sale_line_id | moves.sale_line_id.search(flagged):
        flag(line, cause)


def replace_unfit(moves: BaseModel) -> None:
    moves = moves.filtered("location_id.perish_warehouse_id")  # Picked goods stay picked.
    if unfit := moves.move_line_ids.browse().union(*map(_unfit, moves)):
        to_reserve = unfit.move_id
        unfit.unlink()
        to_reserve._action_assign()


def flag(line: BaseModel, cause: str) -> None:
    """Alert the salesperson once, and withdraw the alert when the goods are found."""
    problem = shortage(line)
    if bool(problem) == line.perish_lacks_goods:
        return
    line._perish_store({"perish_lacks_goods": bool(problem)})
    if problem:
        alerts.raise_alert(line, f"{cause}\n{problem}", with_alternatives=False)
    else:
        alerts.clear_alert(line)


def shortage(line: BaseModel) -> str:
    """What a kit lacks, or a line whose delivery was switched to another warehouse."""
    sentences = []
    for move in line._perish_unpromised_moves():
        if (missing := missing_qty(move)) > 0:
            sentences.append(
                line.env._(
                    "%(line)s lacks %(quantity)s %(unit)s of %(product)s: no more that meet the "
                    "customer's terms are free to leave %(location)s on %(day)s.",
                    line=line.product_id.display_name,
                    quantity=wording.number(line.env, missing),
                    unit=move.product_id.uom_id.name,
                    product=move.product_id.display_name,
                    location=move.location_id.display_name,
                    day=wording.day(line.env, delivery_terms.need_of_move(move).ships),
                )
            )
    return "\n".join(sentences)


def missing_qty(move: BaseModel) -> float:
    """What it has neither reserved nor claimed. Goods that are ordered for it are not missing."""
    if not (warehouse := move.location_id.perish_warehouse_id):
        missing = _missing_at_dock(move)
    elif move.procure_method == "make_to_order" or move.rule_id.procure_method == "mts_else_mto":
        missing = 0.0
    else:
        missing = move._perish_uncounted_qty(warehouse)
    return missing if move.product_id.uom_id.compare(missing, 0) > 0 else 0.0


def claims_against(picked: BaseModel, leaving: BaseModel) -> Iterator[Claim]:
    """What the deliveries that are not leaving now count on of the picked sublots."""
    lots = {label_of(lot): lot for lot in picked.lot_id}
    here = Domain(
        "location_id.perish_warehouse_id", "in", picked.location_id.perish_warehouse_id.ids
    )
    for move in unpromised(picked.product_id, here & Domain("id", "not in", leaving.ids)):
        warehouse = move.location_id.perish_warehouse_id
        missing, today = missing_qty(move), warehouse._perish_today()
        day = warehouse._perish_day(move.date)
        goods = [
            (label_of(move_line.lot_id), move_line.quantity_product_uom, today)
            for move_line in move.move_line_ids.filtered(is_ours_to_sell)
        ]
        rows = move.perish_sublot_ids.filtered(lambda row: row.flow == Flow.RESERVED)
        goods += [((row.subtype_id, harvest_of(row)), row.quantity, day) for row in rows]
        line = move.sale_line_id
        if missing and move in line._perish_unpromised_moves() and not line.perish_lacks_goods:
            # The typed lots have only just displaced its claim, so count the claim against them.
            need = delivery_terms.need_to_reserve(move)
            goods += [
                (k, missing, day)
                for k, lot in lots.items()
                if delivery_terms.allows(move, need, lot)
            ]
        for label, quantity, leaves in goods:
            if label in lots:
                yield lots[label], warehouse, quantity, leaves


def _missing_at_dock(move: BaseModel) -> float:
    """What was picked for a later step, and has since gone or been put on hold."""
    if move.move_orig_ids._perish_open():
        return 0.0
    quants = move.env["stock.quant"]._gather(move.product_id, move.location_id)
    free = quants.filtered(lambda quant: not quant.lot_id.perish_on_hold)
    reserved = move.move_line_ids.filtered(lambda ml: not ml.lot_id.perish_on_hold)
    had = sum(free.mapped("available_quantity")) + sum(reserved.mapped("quantity_product_uom"))
    return move.product_qty - had


def _unfit(move: BaseModel) -> BaseModel:
    reserved = move.move_line_ids.filtered(lambda ml: ml.lot_id and not ml.picked)
    need = delivery_terms.need_to_reserve(move) if reserved else None
    return reserved.filtered(lambda ml: not delivery_terms.allows(move, need, ml.lot_id))
