from collections.abc import Iterator

from .advice import format_value
from .forecast_changes import Amounts, Change, ForecastChanges
from .preview import Preview, PreviewCell, before_and_after


class ForecastPreview(Preview[ForecastChanges]):
    def _notes(self) -> Iterator[str]:
        env, reading = self.env, self.changes.reading
        row = reading.layout.row
        yield {
            "long": env._("One forecast a row, under the headings in row %s.", row),
            "days_across": env._("Products down, and days across row %s.", row),
            "products_across": env._("Days down, and products across row %s.", row),
        }[reading.layout.shape]
        if days := [forecast.day for forecast in reading.entries]:
            first, last = format_value(env, min(days)), format_value(env, max(days))
            yield env._("Days run from %(first)s to %(last)s.", first=first, last=last)
        if reading.blanks:
            yield env._("Empty quantities, which change nothing: %s.", reading.blanks)

    def _warnings(self) -> Iterator[str]:
        env, changes = self.env, self.changes
        today = env.company._perish_first_warehouse()._perish_today()
        if past := sum(change.day < today for change in changes.new + changes.changed):
            yield env._("Forecasts for days that have passed: %s.", past)
        if added := changes.count_added_to_others():
            yield env._(
                "New forecasts that add to one already there, with or without a subtype: %s.", added
            )

    def _headings(self) -> list[str]:
        env = self.env
        goods = [env._("Product"), env._("Subtype"), env._("Warehouse")]
        return [env._("Row"), *goods, env._("Day"), env._("Quantity"), env._("Unit")]

    def _rows(self, change: Change) -> Iterator[list[PreviewCell]]:
        env, goods = self.env, change.goods
        product = env["product.product"].browse(goods.product_id)
        yield [
            PreviewCell(str(change.row)),
            PreviewCell(product.display_name),
            PreviewCell(env["perish.subtype"].browse(goods.subtype_id).name or ""),
            PreviewCell(env["stock.warehouse"].browse(goods.warehouse_id).name),
            PreviewCell(format_value(env, change.day)),
            before_and_after(change.old and self._amounts(change.old), self._amounts(change.new)),
            PreviewCell(product.uom_id.name),
        ]

    def _amounts(self, amounts: Amounts) -> str:
        mean, spread = map(self._quantity, amounts)
        return f"{mean} ± {spread}" if amounts.spread else mean
