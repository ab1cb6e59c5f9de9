"""A plan's lots as the rows of a proposal: what to make, to move and to buy."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from odoo.models import BaseModel

from ..base import Json, Planner
from ..links import BOUGHT, MADE, MOVED
from .lots import Lot
from .scheduling import Slot, schedule


def add_rows(planner: Planner, lots: Sequence[Lot], replaced: BaseModel) -> None:
    """Lots that somebody else orders take their time on a work centre, but get no row."""
    slots = schedule(planner, lots, replaced)
    values: dict[str, list[Json]] = defaultdict(list)
    for lot in lots:
        if lot.quantity and lot.source.is_drafted(planner.run.include_purchases):
            common = {
                "product_id": lot.source.product.id,
                "warehouse_id": lot.source.warehouse.id,
                "source": lot.source.id,
                "lot_index": lot.index,
                "quantity": lot.quantity,
                "date": planner.day(lot.period),
                "arrives": planner.day(lot.ready),
            }
            if lot.source.price:
                price = lot.source.price
                bought = {"vendor_id": price.vendor.id, "price": price.unit_cost}
                values[BOUGHT].append(common | bought)
            elif lot.source.origin:
                values[MOVED].append(common | _moved(planner, lot))
            else:
                common["date"] = common.pop("arrives")
                values[MADE] += (common | own for own in _made(lot, slots[lot]))
    for model, own in values.items():
        planner.add_rows(model, own)


def open_rows(run: BaseModel) -> list[BaseModel]:
    """In the order in which they are applied: by day, purchases first and transfers last."""
    rows = [*run.purchase_ids, *run.production_ids, *run.transfer_ids]
    return sorted((row for row in rows if row.status == "proposed"), key=lambda row: row.date)


def by_lot(rows: Sequence[BaseModel]) -> dict[int, list[BaseModel]]:
    found = defaultdict(list)
    for row in rows:
        found[row.lot_index].append(row)
    return found


def reschedule(planner: Planner, lots: Sequence[Lot], replaced: BaseModel) -> None:
    """For the open rows, in the time that is free now. The lots have those rows' quantities."""
    rows = by_lot([row for row in planner.run.production_ids if row.status == "proposed"])
    for lot, slots in schedule(planner, lots, replaced).items():
        for row, slot in zip(rows[lot.index], slots, strict=False):
            if (row.start, row.finish, row.hours) != (slot.start, slot.finish, slot.minutes / 60):
                row.write(_timed(slot))


def harvest_date(planner: Planner, lot: Lot) -> date:
    return planner.day(lot.ready) - timedelta(lot.solved["age"])


def _made(lot: Lot, slots: list[Slot]) -> Iterator[Json]:
    recipe = lot.source.recipe
    assert recipe
    place = {"block_id": recipe.block.id, "workcenter_id": lot.source.bottleneck.id}
    for quantity, slot in zip(lot.orders(), slots, strict=True):
        yield {**place, **_timed(slot), "quantity": quantity}


def _timed(slot: Slot) -> Json:
    return {"start": slot.start, "finish": slot.finish, "hours": slot.minutes / 60}


def _moved(planner: Planner, lot: Lot) -> Json:
    subtypes = lot.source.product.perish_subtype_ids
    subtype = subtypes.filtered(lambda own: str(own.id) == lot.solved["subtype"])
    return {
        "origin_id": lot.source.origin.id,
        "subtype_id": subtype.id,
        "harvest_date": bool(subtype) and harvest_date(planner, lot),
    }
