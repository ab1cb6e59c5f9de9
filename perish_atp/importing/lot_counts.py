"""Turns a file's quantities of one lot into counts, as made in Odoo's Physical Inventory."""

from collections import defaultdict
from typing import Any, NamedTuple

from odoo import models

from .lot_labels import FileLine
from .tables.cells import Fault, Problem
from .tables.parsing import in_range


class Count(NamedTuple):
    location: models.Model
    quantity: float
    quants: models.Model  # What is there now.

    @property
    def on_hand(self) -> float:
        return sum(self.quants.mapped("quantity"))

    @property
    def differs(self) -> bool:
        if not self.quants:
            return self.quantity > 0
        return self.quants.product_uom_id.compare(self.quantity, self.on_hand) != 0

    def values(self, lot: models.Model) -> dict[str, Any]:
        return {
            "product_id": lot.product_id.id,
            "lot_id": lot.id,
            "location_id": self.location.id,
            "package_id": self.quants.package_id.id,
            "owner_id": self.quants.owner_id.id,
            "inventory_quantity": self.quantity,
        }


def counts_of(lines: list[FileLine], quants: models.Model) -> list[Count]:
    """`quants` is the lot's stock. Rows for one place add up, as in a list of pallets."""
    lines = [line for line in lines if line.row.quantity is not None]
    located = {line.match.warehouse for line in lines if line.match.location}
    places = defaultdict(list)
    for line in lines:
        # Beside rows that name a location, one without cannot mean the whole warehouse.
        warehouse = line.match.warehouse
        usual = warehouse.lot_stock_id if warehouse in located else warehouse
        places[line.match.location or usual].append(line)
    counts = [_count(place, same, quants) for place, same in places.items()]
    if counts and lines[0].match.product.tracking == "serial":
        _check_serial(lines[-1], counts, quants)
    return counts


def restates_total(lines: list[FileLine], lot: models.Model, quants: models.Model) -> bool:
    """Whether rows from Odoo's export give just what the lot has, in all warehouses together."""
    lines = [line for line in lines if line.row.quantity is not None]
    if not lines or any(line.row.naming.location or line.row.naming.warehouse for line in lines):
        return False
    total = sum((line.row.quantity or 0) * line.match.factor for line in lines)
    if lot.product_uom_id.compare(total, lot.product_qty) == 0:
        return True
    if away := quants.filtered(lambda quant: quant.warehouse_id != lines[0].match.warehouse):
        places = tuple(away.location_id.mapped("display_name"))
        raise Problem(Fault.ELSEWHERE, lines[0].row.cells["quantity"], places)
    return False


def uncounted(quants: models.Model, counts: list[Count]) -> models.Model:
    return quants - quants.browse().union(*(count.quants for count in counts))


def _count(place: models.Model, lines: list[FileLine], quants: models.Model) -> Count:
    """Count the stock in the location that it is in, so that none is entered twice."""
    cell, unit = lines[0].row.cells["quantity"], lines[0].match.product.uom_id
    total = sum((line.row.quantity or 0) * line.match.factor for line in lines)
    there = quants.filtered(lambda quant: place in (quant.location_id, quant.warehouse_id))
    usual = lines[0].match.location or lines[0].match.warehouse.lot_stock_id
    count = Count(there.location_id[:1] or usual, in_range(unit.round(total), cell), there)
    if len(there) > 1 and count.differs:
        raise Problem(Fault.SCATTERED, cell, tuple(there.location_id.mapped("display_name")))
    return count


def _check_serial(line: FileLine, counts: list[Count], quants: models.Model) -> None:
    quantities = [count.quantity for count in counts] + uncounted(quants, counts).mapped("quantity")
    if sum(quantities) > 1 or any(count.quantity not in (0, 1) for count in counts):
        raise Problem(Fault.SERIAL, line.row.cells["quantity"])
