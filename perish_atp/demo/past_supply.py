"""What came in during the past weeks, and the weekly plans that had asked for it."""

from datetime import date, timedelta
from typing import NamedTuple

from odoo.models import BaseModel

from .books import Books, Move
from .bulk import Row, insert, link
from .season import Lot, Season


class Batch(NamedTuple):
    day: date
    product: BaseModel
    planned: int
    lots: dict[Lot, int]

    @property
    def monday(self) -> date:
        return self.day - timedelta(self.day.weekday())


def record_supply(books: Books) -> None:
    """The components that went into past orders are left out."""
    batches = [batch for season in books.seasons for batch in _batches(books, season)]
    batches.sort(key=lambda batch: batch.day)
    made = [batch for batch in batches if batch.product.bom_ids]
    bought = [batch for batch in batches if not batch.product.bom_ids]
    books.record([*_manufacture(books, made), *_receive(books, bought)])
    graded = {batch.product for batch in batches if len(batch.lots) > 1}
    products = books.env["product.product"].union(*graded)
    books.env["perish.share.estimate"]._learn(products, books.warehouse.company_id)


def _batches(books: Books, season: Season) -> list[Batch]:
    return [
        Batch(day, books.named[season.item.code], max(int(round(planned, -1)), 10), lots)
        for day, planned in season.planned.items()
        if (lots := {lot: lot.quantity for lot in season.lots if lot.ready == day})
    ]


def _receive(books: Books, batches: list[Batch]) -> list[Move]:
    receipts = [
        {
            "date_done": books.moment(b.day, 7),
            "partner_id": b.product.seller_ids.partner_id.id or None,
        }
        for b in batches
    ]
    moves = books.pickings(books.warehouse.in_type_id, receipts)
    return [Move(move, batch.lots) for move, batch in zip(moves, batches, strict=True)]


def _manufacture(books: Books, batches: list[Batch]) -> list[Move]:
    runs = _plans(books, sorted({batch.monday for batch in batches}))
    orders = [_order(books, batch) | {"perish_run_id": runs[batch.monday]} for batch in batches]
    ids = insert(books.env["mrp.production"], orders)
    rows, moves = [], []
    for batch, order, order_id in zip(batches, orders, ids, strict=True):
        bill = batch.product.bom_ids
        own = {"production_id": order_id, "warehouse_id": books.warehouse.id}
        planned = {
            "run_id": order["perish_run_id"],
            "status": "applied",
            "product_id": batch.product.id,
            "quantity": batch.planned,
            "date": batch.day,
            "workcenter_id": bill.operation_ids.workcenter_id.id,
            "block_id": bill.perish_block_id.id,
            "hours": batch.planned / bill.product_qty * bill.operation_ids.time_cycle_manual / 60,
        }
        rows.append(own | planned)
        finished = {
            "reference": order["name"],
            "date": order["date_finished"],
            "picking_type_id": order["picking_type_id"],
            "location_id": order["production_location_id"],
            "location_dest_id": books.stock_id,
        }
        moves.append(Move(own | finished, batch.lots))
    insert(books.env["perish.run.production"], rows)
    _grade(books, dict(zip(ids, batches, strict=True)))
    return moves


def _grade(books: Books, batches: dict[int, Batch]) -> None:
    """Give each order its shares and, as a grading does, the first of its lots."""
    shares = [
        {
            "production_id": order_id,
            "company_id": books.company_id,
            "subtype_id": books.lots[lot].perish_subtype_id.id,
            "lot_id": books.lots[lot].id,
            "graded_qty": quantity,
            "margin": 0,
            **dict.fromkeys(("share", "usual_share"), books.lots[lot].perish_subtype_id.share),
        }
        for order_id, batch in batches.items()
        for lot, quantity in batch.lots.items()
    ]
    insert(books.env["perish.share"], shares)
    lots = {order: books.lots[next(iter(batch.lots))].id for order, batch in batches.items()}
    link(books.env["mrp.production"], "lot_producing_ids", lots)


def _plans(books: Books, mondays: list[date]) -> dict[date, int]:
    note = books.env._("This past plan is part of the demo. Only its orders were kept.")
    applied = {"state": "applied", "horizon": 7, "note": note}
    runs = books.env["perish.run"].create([applied | {"first_day": day} for day in mondays])
    return dict(zip(mondays, runs.ids, strict=True))


def _order(books: Books, batch: Batch) -> Row:
    kind, product = books.warehouse.manu_type_id, batch.product
    return {
        "name": kind.sequence_id.next_by_id(),
        "state": "done",
        "is_locked": True,
        "picking_type_id": kind.id,
        "location_src_id": books.stock_id,
        "location_dest_id": books.stock_id,
        "production_location_id": product.property_stock_production.id,
        "product_id": product.id,
        "product_uom_id": product.uom_id.id,
        "bom_id": product.bom_ids.id,
        "product_qty": batch.planned,
        "product_uom_qty": batch.planned,
        "qty_producing": sum(batch.lots.values()),
        "date_start": books.moment(batch.day, 6),
        "date_finished": books.moment(batch.day, 9),
        "perish_harvest_date": batch.day,
    }
