"""The goods that a plan can count on: stock and open supply that nobody has claimed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from odoo.models import BaseModel

from ..promising.ledger import Ledger
from ..rules.sublot import FOR_PLANNING
from .base import Planner
from .demand import Key
from .schema.common import OpeningStock, StockAndSupply


@dataclass(frozen=True)
class Goods:
    subtype: BaseModel
    free_from: date
    age: int  # On that day.
    quantity: float

    @property
    def days_usable(self) -> int:
        return self.subtype.last_sellable_age - self.age + 1


def free_goods(ledger: Ledger, product: BaseModel, warehouse: BaseModel) -> Iterator[Goods]:
    """Draft orders count. Goods that are on hold or too old to sell do not."""
    for subtype in product.perish_subtype_ids:
        stock = ledger.stock(subtype, warehouse)
        for harvested, sublot in sorted(stock.sublots.items()):
            for day, quantity in sublot.tranches(FOR_PLANNING):
                # No model has goods that keep longer than new ones.
                age = max((day - stock.life.ages_from(harvested)).days, 0)
                goods = Goods(subtype, day, age, round(quantity, 6))
                if goods.days_usable > 0:
                    yield goods


def stock_and_supply(planner: Planner, ledger: Ledger, key: Key) -> StockAndSupply:
    """Deprecated, and kept for its released name. Runs use `pegging.stock_rows`."""
    usable = key[0]._perish_last_age() + 1
    return by_arrival(
        planner,
        free_goods(ledger, *key),
        lambda part: {"age": max(usable - part.days_usable, 0), "quantity": part.quantity},
    )


def by_arrival(
    planner: Planner, goods: Iterable[Goods], describe: Callable[[Goods], OpeningStock]
) -> StockAndSupply:
    """Split goods into opening stock and later supply."""
    rows: StockAndSupply = {"opening_stock": [], "supply": []}
    for part in goods:
        row: OpeningStock = {**describe(part), "quantity": part.quantity}
        if part.free_from <= planner.run.first_day:
            rows["opening_stock"].append(row)
        elif part.free_from <= planner.last_day:
            rows["supply"].append({**row, "period": planner.period(part.free_from)})
    return rows
