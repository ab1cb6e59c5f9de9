from collections.abc import Iterator
from datetime import date, timedelta

from .advice import format_value
from .forecast_changes import Amounts, Change, ForecastChanges
from .preview import Preview, PreviewCell, before_and_after
from .tables.forecasts import Forecast

SHORTEST_MONTH = 28


class ForecastPreview(Preview[ForecastChanges]):
    def _notes(self) -> Iterator[str]:
        env, reading = self.env, self.changes.reading
        row = reading.layout.row
        if not reading.layout.pivot:
            yield {
                "long": env._("One forecast a row, under the headings in row %s.", row),
                "days_across": env._("Products down, and days across row %s.", row),
                "products_across": env._("Days down, and products across row %s.", row),
            }[reading.layout.shape]
        if reading.entries:
            yield env._("Days run from %(first)s to %(last)s.", **self._date_range(reading.entries))
        yield from self._on_periods()
        if reading.blanks:
            yield env._("Empty quantities, which change nothing: %s.", reading.blanks)

    def _on_periods(self) -> Iterator[str]:
        env, entries, counts = self.env, self.changes.reading.entries, self.changes.weighted_by
        if weeks := [forecast for forecast in entries if 1 < forecast.days < SHORTEST_MONTH]:
            yield env._(
                "A week's quantity is spread over its days: the first is %(first)s to %(last)s.",
                **self._date_range([min(weeks, key=lambda week: week.day)]),
            )
        if any(forecast.days >= SHORTEST_MONTH for forecast in entries):
            yield env._("A month's quantity is spread over its days.")
        if count := counts["forecasts"]:
            yield env._("Quantities divided as the forecasts that they replace: %s.", count)
        if count := counts["sales"]:
            yield env._("Quantities divided by the weekday pattern of recent sales: %s.", count)
        if count := counts["evenly"]:
            yield env._("Quantities divided evenly, as there are too few recent sales: %s.", count)
        if self.changes.has_closed_days:
            yield env._("Days that the demand calendar has as closed get nothing.")
        if any(forecast.spread and forecast.days > 1 for forecast in entries):
            yield env._("A spread is divided so that the days' variances add up to its own.")

    def _date_range(self, forecasts: list[Forecast]) -> dict[str, str]:
        first, last = min(one.day for one in forecasts), max(map(_last_day, forecasts))
        return {"first": format_value(self.env, first), "last": format_value(self.env, last)}

    def _date_warnings(self) -> Iterator[str]:
        """What the file left open about its dates, and what was made of it."""
        env, reading = self.env, self.changes.reading
        if not (periods := reading.periods):
            return
        if periods.suggested and periods.period != "day":
            yield env._(
                "No heading says so, but the dates are read as weeks or months. If each quantity "
                "is for its date alone, choose Day as the Period above."
            )
        elif periods.suggested == "week":
            yield env._(
                "The dates are a week apart, and each quantity is put on its date alone. "
                "To spread it over the week, choose the Period above."
            )
        elif periods.suggested == "month":
            yield env._(
                "The dates are a month apart, and each quantity is put on its date alone. "
                "To spread it over the month, choose the Period above."
            )
        if periods.is_year_guessed and reading.entries:
            yield env._(
                "The dates have no year, and are taken to run from %(first)s to %(last)s. "
                "If that is wrong, write the year in the file.",
                **self._date_range(reading.entries),
            )

    def _warnings(self) -> Iterator[str]:
        env, changes = self.env, self.changes
        yield from self._date_warnings()
        today = env.company._perish_first_warehouse()._perish_today()
        if past := sum(change.day < today for change in changes.new + changes.changed):
            yield env._("Forecasts for days that have passed: %s.", past)
            if any(one.day < today <= _last_day(one) for one in changes.reading.entries):
                yield env._(
                    "A week or month has already begun. Its past days keep their share, "
                    "which plans do not use."
                )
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


def _last_day(forecast: Forecast) -> date:
    return forecast.day + timedelta(forecast.days - 1)
