"""Compares a file with the stored lots and their stock, and writes the differences."""

from collections import defaultdict
from typing import NamedTuple

from odoo import models
from odoo.api import Environment
from odoo.tools import groupby

from ..promising.changes import revalidating
from ..promising.harvests import harvest_of
from .catalogue import Catalogue
from .changes import Changes
from .lot_counts import Count, counts_of, restates_total, uncounted
from .lot_labels import FileLine, KnownLots, Label, label_of
from .lot_scope import out_of_scope
from .tables.cells import fold
from .tables.lots import LotRow, is_odoo_export
from .tables.reading import Reading, collecting


class Change(NamedTuple):
    """The change to one lot, which may have several rows."""

    lines: list[FileLine]
    lot: models.Model  # Empty for a new one.
    label: Label
    counts: list[Count]
    elsewhere: models.Model  # Its stock in places that the file does not count.

    @property
    def product(self) -> models.Model:
        return self.lines[0].match.product

    @property
    def number(self) -> str:
        return self.lot.name or self.lines[0].row.number

    @property
    def relabels(self) -> bool:
        return self.label != (self.lot.perish_subtype_id, harvest_of(self.lot))

    @property
    def adjustments(self) -> list[Count]:
        return [count for count in self.counts if count.differs]


class LotChanges(Changes[Change]):
    def __init__(self, env: Environment, reading: Reading[LotRow], catalogue: Catalogue) -> None:
        super().__init__(env, reading, catalogue)
        self.is_export = is_odoo_export(reading.layout)
        others = out_of_scope(env, reading.entries, catalogue) if self.is_export else []
        # The file's rows that are about other goods or places.
        self.left_out = sorted({max(cell.row for cell in row.cells.values()) for row in others})
        skipped = set(map(id, others))
        rows = [row for row in reading.entries if id(row) not in skipped]
        unread = {cell for row in others for cell in row.cells.values()}
        unread -= {cell for row in rows for cell in row.cells.values()}
        self.problems = [problem for problem in self.problems if problem.cell not in unread]
        lots = self._by_lot(self._lines(rows))
        stock = self.stock([("lot_id", "in", [lot.id for lot, _lines in lots if lot])])
        by_lot = stock.grouped("lot_id")
        for lot, lines in lots:
            with collecting(self.problems):
                self._compare(lot, lines, by_lot.get(lot, stock.browse()))

    def apply(self) -> None:
        """Promises are revalidated once, after every label and count is written."""
        with revalidating(self.env):
            relabelled = [change for change in self.changed if change.relabels]
            for values, changes in groupby(relabelled, key=_differences):
                self.env["stock.lot"].union(*(change.lot for change in changes)).write(dict(values))
            self._count([*self.changed, *self._create()])

    def stock(self, domain: list) -> models.Model:
        in_stock = [("location_id.usage", "=", "internal"), ("quantity", "!=", 0)]
        return self.env["stock.quant"].search([*in_stock, *domain])

    def _lines(self, rows: list[LotRow]) -> list[FileLine]:
        lines = []
        for row in rows:
            with collecting(self.problems):
                match = row.naming.product and self.catalogue.look_up(row.naming)
                if match and row.is_valid:
                    lines.append(FileLine(row, match))
        return lines

    def _by_lot(self, lines: list[FileLine]) -> list[tuple[models.Model, list[FileLine]]]:
        known, lots = KnownLots(self.env, lines), defaultdict(list)
        for line in lines:
            with collecting(self.problems):
                lot = known.find(line)
                lots[lot, line.match.product, fold(line.row.number)].append(line)
        return [(lot, same) for (lot, _product, _number), same in lots.items()]

    def _compare(self, lot: models.Model, lines: list[FileLine], quants: models.Model) -> None:
        label = label_of(lot, lines)
        is_restated = self.is_export and lot and restates_total(lines, lot, quants)
        counts = [] if is_restated else counts_of(lines, quants)
        change = Change(lines, lot, label, counts, uncounted(quants, counts))
        differs = change.relabels or change.adjustments
        (self.new if not lot else self.changed if differs else self.unchanged).append(change)

    def _create(self) -> list[Change]:
        lots = self.env["stock.lot"].create(
            [
                {"name": change.number, "product_id": change.product.id, **change.label.values()}
                for change in self.new
            ]
        )
        return [change._replace(lot=lot) for change, lot in zip(self.new, lots, strict=True)]

    def _count(self, changes: list[Change]) -> None:
        counts = [(count, change.lot) for change in changes for count in change.adjustments]
        quants = self.env["stock.quant"].with_context(
            inventory_mode=True, inventory_name=self.env._("Lot import")
        )
        for company, own in groupby(counts, key=lambda pair: pair[0].location.company_id):
            values = [count.values(lot) for count, lot in own]
            quants.with_company(company).create(values).action_apply_inventory()


def _differences(change: Change) -> tuple:
    """The changed label values. Only they are written, so that an alert names the true cause."""
    lot = change.lot
    values = change.label.values().items()
    old = {name: lot._fields[name].convert_to_write(lot[name], lot) for name, _value in values}
    return tuple((name, value) for name, value in values if value != old[name])
