"""Which lots may serve a line, and at what price, worked out afresh for the checker."""

from decimal import Decimal

from solver_sidecar.promise.records import Line, Lot, Subtype

TOLERANCE = 1e-9


def holds(quantity: float, line: Line) -> bool:
    return quantity + TOLERANCE >= line.quantity


def unit_price(line: Line, lot: Lot, subtype: Subtype) -> float | None:
    """The line's unit price from a lot, if the lot may serve it."""
    age = line.due - lot.harvested
    in_time = lot.available <= (line.due if line.ships is None else line.ships)
    if lot.subtype != line.subtype or not in_time or subtype.shelf_life - age < line.min_remaining:
        return None
    price = band_price(subtype, age)
    if price is None or (line.lots is not None and lot.id not in line.lots):
        return None
    price = price * line.price_factor if line.price is None else line.price
    return line.max_price if line.max_price is not None and price > line.max_price else price


def band_price(subtype: Subtype, age: int) -> float | None:
    """The band price at an age, if the subtype can still be sold then."""
    for band in subtype.bands:
        if age <= exact(band.up_to) * subtype.shelf_life:
            return band.price
    return None


def exact(number: float) -> Decimal:
    return Decimal(repr(number))
