"""The past days on which a warehouse had nothing of a product left to sell.

Each lot's balance is worked back from today's stock through the done moves.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from odoo.models import BaseModel
from odoo.tools import SQL

from ...promising.ownership import ours_to_sell
from ...rules.sublot import TOLERANCE

LONGEST_STOCKOUT = 28  # Days. After more, the product was out of season or not on sale.

# What is thrown away was there to be sold that day, so it leaves on the next. Today's stock leaves
# after the last day, which brings every lot to zero. A lot was made or bought to order if all the
# moves that took from it are older than the one that brought it.
STOCK = """
    WITH flows AS (
        SELECT move.product_id, move_line.lot_id, move.id AS move_id,
               width_bucket(move.date, %(starts)s) + (target.usage = 'inventory')::int AS day,
               CASE target.perish_warehouse_id WHEN %(warehouse)s THEN 1 ELSE -1 END
                   * move_line.quantity_product_uom AS change,
               target.usage != 'inventory'
                   AND origin.perish_warehouse_id = %(warehouse)s AS is_issue
          FROM stock_move_line move_line
          JOIN stock_move move ON move.id = move_line.move_id
          JOIN stock_location origin ON origin.id = move_line.location_id
          JOIN stock_location target ON target.id = move_line.location_dest_id
         WHERE move.state = 'done' AND move.date >= %(since)s AND %(ours_moved)s
           AND move.product_id = ANY(%(products)s)
           AND %(warehouse)s IN (origin.perish_warehouse_id, target.perish_warehouse_id)
           AND origin.perish_warehouse_id IS DISTINCT FROM target.perish_warehouse_id
     UNION ALL
        SELECT quant.product_id, quant.lot_id, NULL, %(end)s, -quant.quantity, FALSE
          FROM stock_quant quant
          JOIN stock_location location ON location.id = quant.location_id
         WHERE location.perish_warehouse_id = %(warehouse)s AND %(ours_held)s
           AND quant.product_id = ANY(%(products)s)
    ), daily AS (
        SELECT product_id, lot_id, day, bool_or(is_issue) AS has_issue,
               lag(day, 1, 0) OVER earlier AS since,
               sum(sum(change)) OVER earlier - sum(change) - sum(sum(change)) OVER whole AS before,
               COALESCE(max(max(move_id) FILTER (WHERE is_issue)) OVER whole
                        < min(min(move_id) FILTER (WHERE change > 0)) OVER whole, FALSE) AS to_order
          FROM flows
      GROUP BY product_id, lot_id, day
        WINDOW whole AS (PARTITION BY product_id, lot_id), earlier AS (whole ORDER BY day)
    )
    SELECT daily.product_id,
           array_agg(DISTINCT ARRAY[since, LEAST(day - 1, last_sellable)])
               FILTER (WHERE before > %(tolerance)s AND NOT to_order),
           array_agg(DISTINCT day) FILTER (WHERE to_order),
           array_agg(DISTINCT day) FILTER (WHERE has_issue)
      FROM daily
 LEFT JOIN (SELECT id, width_bucket(removal_date, %(starts)s) AS last_sellable
              FROM stock_lot WHERE perish_subtype_id IS NOT NULL) lot ON lot.id = daily.lot_id
  GROUP BY daily.product_id
"""


@dataclass(frozen=True)
class PastStock:
    """One product's. Day 1 is the first of the history, and day 0 stands for all before it."""

    spans: list[list[int]]  # The first and the last day that ended with a lot left to sell.
    to_order: set[int]  # Days on which goods that were made or bought to order came or went.
    issues: set[int]  # Days on which goods left.

    def empty_days(self, last: int) -> Iterator[int]:
        """The days from running out until there was stock again, or goods came to order."""
        stocked = {day for since, until in self.spans for day in range(since, until + 1)}
        for before in sorted(day for day in stocked if day + 1 not in stocked):
            end = before + 1
            while end <= last and end not in stocked and end not in self.to_order:
                end += 1
            if end - before - 1 <= LONGEST_STOCKOUT:
                yield from range(before + 1, end)


def read_stock(
    warehouse: BaseModel, product_ids: list[int], starts: list[datetime]
) -> Iterator[tuple[int, PastStock]]:
    """`starts` has the first moment of each day, and of the day after the last."""
    query = SQL(
        STOCK,
        warehouse=warehouse.id,
        products=product_ids,
        starts=starts,
        since=starts[0],
        end=len(starts) + 1,
        tolerance=TOLERANCE,
        ours_moved=ours_to_sell("move_line"),
        ours_held=ours_to_sell("quant"),
    )
    cursor = warehouse.env.cr
    cursor.execute(query)
    while row := cursor.fetchone():  # Years of lots are too many to hold for all products at once.
        product_id, spans, to_order, issues = row
        yield product_id, PastStock(spans or [], set(to_order or ()), set(issues or ()))
