"""Which lot a row of a file means, and the subtype and dates that it is to have."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from odoo import models
from odoo.api import Environment

from ..promising.harvests import harvest_values
from ..rules.harvest import with_expiry
from .catalogue import Match
from .lot_expiries import expiry_day
from .tables.cells import Fault, Problem, fold
from .tables.lots import LotRow


class Label(NamedTuple):
    subtype: models.Model
    harvested: date

    def values(self) -> dict:
        return {"perish_subtype_id": self.subtype.id, **harvest_values(self.harvested)}


class FileLine(NamedTuple):
    """A row of the file, with the records that it names."""

    row: LotRow
    match: Match


class KnownLots:
    """The lots that a file's numbers could mean."""

    def __init__(self, env: Environment, lines: list[FileLine]) -> None:
        self._lots = env["stock.lot"]
        wanted = {(line.match.product.id, _normalised(line.row.number)) for line in lines}
        products = list({product_id for product_id, _number in wanted})
        self._ids: dict[tuple[int, str], list[int]] = defaultdict(list)
        for lot in self._lots.search_read(
            [("product_id", "in", products)], ["product_id", "name"], order="id", load=None
        ):
            if (key := (lot["product_id"], _normalised(lot["name"]))) in wanted:
                self._ids[key].append(lot["id"])
        self._all = [lot_id for ids in self._ids.values() for lot_id in ids]

    def find(self, line: FileLine) -> models.Model:
        """Empty for a new lot. Case does not matter, unless it is all that tells two apart."""
        number, cell = line.row.number, line.row.cells["lot"]
        company = line.match.warehouse.company_id
        ids = self._ids.get((line.match.product.id, _normalised(number)), [])
        alike = self._lots.browse(ids).with_prefetch(self._all)
        alike = alike.filtered(lambda lot: not lot.company_id or lot.company_id == company)
        found = alike.filtered(lambda lot: lot.name == number) or alike.filtered(
            lambda lot: fold(lot.name) == fold(number)
        )
        if len(found) > 1:
            raise Problem(Fault.UNCLEAR_NAME, cell, tuple(found.mapped("name")))
        if alike and not found:
            raise Problem(Fault.LOST_ZEROS, cell, tuple(alike.mapped("name")))
        return found.with_prefetch(self._all)


def label_of(lot: models.Model, lines: list[FileLine]) -> Label:
    """The subtype and dates that the lot's rows give, or else those that it has."""
    product, first = lines[0].match.product, lines[0].row.cells["lot"]
    subtypes = [(line.match.subtype, line.row.naming.subtype) for line in lines]
    subtype = _common_value(subtypes) or lot.perish_subtype_id or product._perish_subtypes()[:1]
    subtype = subtype.with_env(product.env)
    expiries = [(_expiry(line, lot), line.row.cells.get("expiry")) for line in lines]
    expiry = _common_value(expiries) or lot.perish_own_expiry
    harvested = _common_value([_harvest(line) for line in lines]) or lot.perish_harvest_date
    if expiry and not harvested:
        # Goods that outlast the shelf life are at most fresh today, and keep their own expiry.
        harvested = min(subtype._life().harvest(expiry), lines[0].match.warehouse._perish_today())
    if not harvested:
        raise Problem(Fault.NO_HARVEST, first)
    if expiry and expiry < harvested:
        cell = next((cell for given, cell in expiries if given), first)
        raise Problem(Fault.EARLY_EXPIRY, cell, (harvested,))
    is_usual = expiry == subtype._life().expiry(harvested)
    return Label(subtype, with_expiry(harvested, None if is_usual else expiry))


def _harvest(line: FileLine) -> tuple:
    """The row's harvest date, and the cell that gives it."""
    harvested, cell = line.row.harvest, line.row.cells.get("harvest")
    if harvested and harvested > line.match.warehouse._perish_today():
        raise Problem(Fault.FUTURE_HARVEST, cell, (harvested,))
    return harvested, cell


def _expiry(line: FileLine, lot: models.Model) -> date | None:
    day, clock = line.row.expiry, line.row.expiry_time
    return expiry_day(day, clock, lot, line.match.warehouse) if day and clock else day


def _common_value(given: list[tuple]) -> Any:
    """The one value that the cells give, if they give any."""
    (value, source), *others = [pair for pair in given if pair[0]] or [(None, None)]
    for other, cell in others:
        if other != value:
            raise Problem(Fault.OTHER_LABEL, cell, (str(source.row),))
    return value


def _normalised(number: str) -> str:
    """A spreadsheet takes 00417 for a number, and saves 417."""
    folded = fold(number)
    return folded.lstrip("0") if folded.isdigit() else folded
