from collections.abc import Callable, Iterator
from datetime import date

from ..promising.harvests import harvest_of
from ..rules.harvest import dates_of, own_expiry
from .advice import format_value, format_values
from .lot_changes import Change, LotChanges
from .lot_counts import Count
from .preview import Preview, PreviewCell, before_and_after


class LotPreview(Preview[LotChanges]):
    def _notes(self) -> Iterator[str]:
        env, reading = self.env, self.changes.reading
        columns = reading.layout.columns
        if not reading.layout.pivot:
            yield env._("Lots are read under the headings in row %s.", reading.layout.row)
        if self._lots(lambda change: _is_dated_by_expiry(change) and not _has_own_expiry(change)):
            yield env._("A missing harvest date is the expiry date less the subtype's shelf life.")
        if "own_expiry" in columns and "expiry" in columns:
            yield env._("Where a row has an own expiry, its other expiry date is not read.")
        if "counted" in columns:
            yield env._("Where a row has a counted quantity, its quantity on hand is not read.")
            if self.changes.is_export:
                yield env._("A count of 0 is taken as not yet counted, since Odoo exports it so.")
        if any(row.quantity is not None for row in reading.entries):
            yield env._("A quantity is a stock count: it replaces what is on hand.")
        if reading.blanks:
            yield env._("Rows left blank, which change nothing: %s.", reading.blanks)

    def _warnings(self) -> Iterator[str]:
        env = self.env
        if rows := list(map(str, self.changes.left_out)):
            yield env._(
                "These rows are left out, as they have no lot, no perishable product or no "
                "location in a warehouse: %s.",
                format_values(env, rows),
            )
        if lots := self._lots(_is_relabelled):
            yield env._(
                "These lots get another subtype, harvest date or expiry, which may put promises "
                "at risk: %s.",
                lots,
            )
        if lots := self._lots(
            lambda change: _is_dated_by_expiry(change) and _has_own_expiry(change)
        ):
            yield env._(
                "These lots expire later than their shelf life allows, and are taken as harvested "
                "today: %s. Check the expiry, or give the harvest date.",
                lots,
            )
        if lots := self._lots(_gets_own_expiry):
            yield env._(
                "These lots get an expiry of their own, which differs from their subtype's shelf "
                "life: %s.",
                lots,
            )
        if lots := self._lots(lambda change: any(count.quants for count in change.adjustments)):
            yield env._(
                "These lots have another quantity on hand, which the file replaces: %s.", lots
            )
        if lots := self._lots(lambda change: change.adjustments and change.elsewhere):
            yield env._("These lots also have stock in other places, which stays: %s.", lots)
        if lots := self._lots(_adds_rows):
            yield env._("These lots have several rows for one place, which add up: %s.", lots)
        if lots := self._lots(_takes_default_subtype):
            yield env._("These lots name no subtype, and get their product's default: %s.", lots)
        if products := self._with_stock_without_lot():
            yield env._(
                "These products also have stock without a lot, which stays: %s. If it is the same "
                "goods, count it to zero.",
                format_values(env, products),
            )

    def _headings(self) -> list[str]:
        env = self.env
        label = [env._("Lot"), env._("Subtype"), env._("Harvest Date")]
        stock = [env._("Location"), env._("Quantity"), env._("Unit")]
        return [env._("Row"), env._("Product"), *label, *stock]

    def _rows(self, change: Change) -> Iterator[list[PreviewCell]]:
        env, lot, label = self.env, change.lot, change.label
        harvested = lot.perish_harvest_date and self._dates(harvest_of(lot))
        row_numbers = [str(line.row.cells["lot"].row) for line in change.lines]
        first = [
            PreviewCell(format_values(env, row_numbers, limit=3)),
            PreviewCell(change.product.display_name),
            PreviewCell(change.number, is_changed=not lot),
            before_and_after(lot.perish_subtype_id.name, label.subtype.name),
            before_and_after(harvested, self._dates(label.harvested)),
        ]
        for count in change.counts:
            yield [*first, *self._stock(count), PreviewCell(change.product.uom_id.name)]
        if not change.counts:
            yield [*first, *[PreviewCell("")] * 3]

    def _dates(self, harvested: date) -> str:
        day, expiry = (each and format_value(self.env, each) for each in dates_of(harvested))
        if not expiry:
            return str(day)
        return self.env._("%(harvest)s (expiring %(expiry)s)", harvest=day, expiry=expiry)

    def _stock(self, count: Count) -> list[PreviewCell]:
        old = self._quantity(count.on_hand) if count.quants or not count.differs else None
        places = (count.quants.location_id or count.location).mapped("display_name")
        quantity = before_and_after(old, self._quantity(count.quantity))
        return [PreviewCell(format_values(self.env, places, limit=3)), quantity]

    def _lots(self, test: Callable[[Change], object]) -> str:
        numbers = [
            change.number for change in self.changes.changed + self.changes.new if test(change)
        ]
        return format_values(self.env, numbers) if numbers else ""

    def _with_stock_without_lot(self) -> list[str]:
        counted = self.changes.changed + self.changes.new
        products = {change.product.id for change in counted if change.adjustments}
        without_lot = self.changes.stock(
            [("product_id", "in", list(products)), ("lot_id", "=", False)]
        )
        return without_lot.product_id.mapped("display_name")


def _is_relabelled(change: Change) -> bool:
    return change.relabels and bool(change.lot.perish_subtype_id)


def _is_dated_by_expiry(change: Change) -> bool:
    return not (change.lot.perish_harvest_date or any(line.row.harvest for line in change.lines))


def _has_own_expiry(change: Change) -> bool:
    return bool(own_expiry(change.label.harvested))


def _gets_own_expiry(change: Change) -> bool:
    return own_expiry(change.label.harvested) not in (None, change.lot.perish_own_expiry)


def _adds_rows(change: Change) -> bool:
    return sum(line.row.quantity is not None for line in change.lines) > len(change.counts)


def _takes_default_subtype(change: Change) -> bool:
    is_named = change.lot.perish_subtype_id or any(line.match.subtype for line in change.lines)
    return not is_named and len(change.product.perish_subtype_ids) > 1
