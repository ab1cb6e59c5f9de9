"""Forecasts against demand, and plans against what was made or received.

A row is one product in one warehouse on a day that is over, so that errors cannot cancel.
"""

from datetime import date, timedelta

from odoo import fields
from odoo.api import Environment
from odoo.tools import SQL

from ..forecast.history import demand_query
from .sql import IS_DONE, TODAY, Rows, local_day

# A day whose forecast was changed after it began has kept the earlier figure.
FORECASTS = """
    SELECT product_id, warehouse_id, date, min(id) AS id,
           COALESCE(sum(mean) FILTER (WHERE is_kept), sum(mean))::float AS mean
      FROM (SELECT id::bigint * 8 AS id, product_id, warehouse_id, date, mean, FALSE AS is_kept
              FROM perish_forecast
         UNION ALL
            SELECT id::bigint * 8 + 1, product_id, warehouse_id, date, mean, TRUE
              FROM perish_past_forecast) forecast
  GROUP BY product_id, warehouse_id, date
"""

# Grouped together rather than joined, so that a filter on the day reaches both.
FORECAST_DAYS = Rows(
    ("forecast",),
    {
        "id": "day.id",
        "kind": "'forecast'",
        "date": "day.date",
        "company_id": "warehouse.company_id",
        "warehouse_id": "warehouse.id",
        "product_id": "day.product_id",
        "forecast_qty": "day.forecast",
        "demand_qty": "day.demand",
        "error_qty": "abs(day.forecast - day.demand)",
    },
    f"""
      FROM (SELECT product_id, warehouse_id, date, min(id) AS id, sum(mean) AS forecast,
                   sum(quantity) AS demand
              FROM (SELECT product_id, warehouse_id, date, id, mean, 0::float AS quantity
                      FROM ({FORECASTS}) forecast
                 UNION ALL
                    SELECT product_id, warehouse_id, date, NULL::bigint, NULL::float,
                           quantity::float
                      FROM (%(demand)s) demand
                     WHERE quantity > 0) figure
          GROUP BY product_id, warehouse_id, date
            HAVING count(id) > 0) day
      JOIN stock_warehouse warehouse ON warehouse.id = day.warehouse_id
     WHERE day.date < {TODAY}
    """,
)

# A later plan deletes a draft, or takes it over with a row of its own. Either way the earlier row
# no longer counts, unless its day had passed.
PLANNED = """
    SELECT item.id::bigint * 8 + 2 AS id, item.product_id, item.warehouse_id, item.date,
           item.quantity::float AS planned, 0::float AS actual, item.run_id, item.production_id,
           NULL::int AS purchase_id, NULL::int AS picking_id
      FROM perish_run_production item
 LEFT JOIN mrp_production draft ON draft.id = item.production_id
     WHERE item.lapsed OR item.production_id IS NOT NULL AND draft.perish_run_id = item.run_id
 UNION ALL
    SELECT item.id::bigint * 8 + 3, item.product_id, item.warehouse_id, item.arrives,
           item.quantity::float, 0::float, item.run_id, NULL::int, item.purchase_id, NULL::int
      FROM perish_run_purchase item
 LEFT JOIN purchase_order draft ON draft.id = item.purchase_id
     WHERE item.lapsed OR item.purchase_id IS NOT NULL AND draft.perish_run_id = item.run_id
"""

# On a plan's order or not, from the product's first planned day on. A subcontractor's goods come
# from a location of no warehouse.
ACTUAL = f"""
    SELECT item.id::bigint * 8 + 4, item.product_id, warehouse.id, {local_day("move.date")},
           0::float, item.quantity_product_uom::float, NULL::int, move.production_id, NULL::int,
           move.picking_id
      FROM stock_move_line item
      JOIN stock_move move ON move.id = item.move_id AND {IS_DONE}
      JOIN stock_location origin ON origin.id = item.location_id
      JOIN stock_location target ON target.id = item.location_dest_id
      JOIN stock_warehouse warehouse ON warehouse.id = target.warehouse_id
      JOIN (SELECT product_id, warehouse_id, min(date) AS date FROM ({PLANNED}) planned
          GROUP BY product_id, warehouse_id) first
        ON first.product_id = item.product_id AND first.warehouse_id = warehouse.id
     WHERE target.usage = 'internal' AND origin.warehouse_id IS NULL
       AND (origin.usage IN ('production', 'supplier') OR move.purchase_line_id IS NOT NULL)
       AND move.byproduct_id IS NULL AND move.unbuild_id IS NULL
       AND {local_day("move.date")} >= first.date
"""
SUPPLY = f"{PLANNED} UNION ALL {ACTUAL}"

PLAN_DAYS = Rows(
    ("plan",),
    {
        "id": "day.id",
        "kind": "'plan'",
        "date": "day.date",
        "company_id": "warehouse.company_id",
        "warehouse_id": "warehouse.id",
        "product_id": "day.product_id",
        "run_id": "day.run_id",
        "planned_qty": "day.planned",
        "actual_qty": "day.actual",
        "attained_qty": "LEAST(day.planned, day.actual)",
    },
    f"""
      FROM (SELECT product_id, warehouse_id, date, min(id) AS id, max(run_id) AS run_id,
                   sum(planned) AS planned, sum(actual) AS actual
              FROM ({SUPPLY}) supply
          GROUP BY product_id, warehouse_id, date) day
      JOIN stock_warehouse warehouse ON warehouse.id = day.warehouse_id
     WHERE day.date < {TODAY}
    """,
)


def demand(env: Environment, since: date) -> SQL:
    """What estimates learn from, by the day in each warehouse."""
    last = fields.Datetime.now().date() + timedelta(1)
    return demand_query(env, lambda moment: SQL(local_day(moment)), since, last)
