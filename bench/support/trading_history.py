"""Fills a database with stock, promises and the weeks of trade before them. It runs inside Odoo.

One document of each kind is made through the ORM, and its rows are then cloned in SQL.
"""

import json
from pathlib import Path
from typing import Any

from odoo import Command
from odoo.api import Environment

from bench.support import large_plan
from bench.support.busy_packhouse import LINES_A_LOT, LOTS_A_SUBTYPE, SHELF_LIFE, BusyPackhouse

PRODUCTS = 100
CUSTOMERS = 41  # A prime, so that each product has them all.
OLDEST_AGE = 32  # The last that can be sold, so that some goods are about to expire.
PAST_DAYS = 100
FUTURE_DAYS = 28
LINES_WITH_NO_LOT = 20
LOT_DATES = ("expiration_date", "use_date", "removal_date", "alert_date")


def fill(env: Environment, report: str) -> None:
    packhouse = TradingPackhouse(env(context={**env.context, "tracking_disable": True}))
    run = large_plan.fill(env)
    run.queued_at = run.requested_at
    packhouse.fill()
    env.cr.commit()
    counts = {
        "lots in stock": ("stock.lot", [("quant_ids.quantity", ">", 0)]),
        "promises": ("sale.order.line", [("perish_claimed_qty", ">", 0)]),
        "lines shipped": ("sale.order.line", [("qty_delivered", ">", 0)]),
        "orders made": ("mrp.production", []),
        "scraps": ("stock.scrap", []),
        "lost sales": ("perish.lost.sale", []),
        "forecasts": ("perish.forecast", []),
    }
    sizes = {name: env[model].search_count(domain) for name, (model, domain) in counts.items()}
    Path(report).write_text(json.dumps({"sizes": sizes, "run": run.id}))


class TradingPackhouse(BusyPackhouse):
    def fill(self) -> None:
        env = self.env
        sample = self.product("Sample", perishable=True, lots_a_subtype=1)
        products = env["product.product"].union(
            *(
                self.product(f"Fruit {n}", perishable=True, lots_a_subtype=0)
                for n in range(PRODUCTS)
            )
        )
        products.standard_price = 4
        customers = env["res.partner"].create([{"name": f"Shop {n}"} for n in range(CUSTOMERS)])
        line = self._shipped(sample)
        lot = line.perish_lot_id
        scrap, planned = self._scrapped(lot), self._made_by_plan(lot)
        lost = env["perish.lost.sale"].create({"product_id": sample.id})
        forecast = env["perish.forecast"].create({"product_id": sample.id, "mean": 1})
        huge = {"product_id": sample.id, "product_uom_qty": 1e6}
        rows = [Command.create(huge) for _ in range(LINES_WITH_NO_LOT)]
        env["sale.order"].create({"partner_id": self.customer.id, "order_line": rows})
        env.flush_all()

        self._stock_up(products, lot)
        self.sell_from_every_lot(products)
        self._run("""UPDATE sale_order_line SET perish_state = 'at_risk'
                      WHERE perish_claimed_qty > 0 AND MOD(id, 100) = 0""")
        self._past_lots(products, customers, lot)
        self._make(planned)
        self._ship(line)
        self._lose(scrap, lost)
        self._forecast(products, forecast)
        self._run("DROP TABLE past; ANALYZE")
        env.invalidate_all()

    def _shipped(self, product: Any) -> Any:
        order = self.order(product)
        order.picking_ids.with_context(skip_sms=True).button_validate()
        return order.order_line

    def _scrapped(self, lot: Any) -> Any:
        goods = {"product_id": lot.product_id.id, "lot_id": lot.id, "scrap_qty": 1}
        scrap = self.env["stock.scrap"].create(goods)
        scrap.do_scrap()
        return scrap

    def _made_by_plan(self, lot: Any) -> Any:
        """The row of an applied plan whose order is done."""
        run = self.env["perish.run"].create({"kind": "production", "state": "applied"})
        goods = {"product_id": lot.product_id.id, "product_qty": LINES_A_LOT}
        order = self.env["mrp.production"].create({**goods, "perish_run_id": run.id})
        order.action_confirm()
        order.write({"qty_producing": LINES_A_LOT, "lot_producing_ids": [Command.set(lot.ids)]})
        order.button_mark_done()
        if order.state != "done":
            raise RuntimeError(f"{order.name} was not made, so plans would have no results.")
        return self.env["perish.run.production"].create(
            {
                "run_id": run.id,
                "product_id": lot.product_id.id,
                "warehouse_id": self.warehouse.id,
                "date": self.warehouse._perish_today(),
                "production_id": order.id,
                "status": "applied",
            }
        )

    def _stock_up(self, products: Any, sample: Any) -> None:
        self._run(
            """CREATE TEMPORARY TABLE stocked AS
               SELECT nextval('stock_lot_id_seq') AS lot, product_id AS product, id AS subtype,
                      number * %s / %s AS age
                 FROM perish_subtype, generate_series(1, %s) number WHERE product_id = ANY(%s)""",
            OLDEST_AGE,
            LOTS_A_SUBTYPE,
            LOTS_A_SUBTYPE,
            products.ids,
        )
        self._clone_lots(sample, "stocked", "new")
        quant = sample.quant_ids.filtered(lambda quant: quant.location_id.usage == "internal")
        self._copy(quant, "stocked", product_id="product", lot_id="lot", reserved_quantity="0")
        self._run("DROP TABLE stocked")

    def sell_from_every_lot(self, products: Any) -> None:
        # The order that is cloned reserves goods, which needs the planner's statistics.
        self._run("ANALYZE stock_lot, stock_quant")
        self.env.invalidate_all()
        super().sell_from_every_lot(products)

    def _past_lots(self, products: Any, customers: Any, sample: Any) -> None:
        """A lot of each product on each day, sold to one customer some days later."""
        self._run(
            """CREATE TEMPORARY TABLE past AS
               SELECT lot, product, subtype, age, CURRENT_DATE - age AS harvest,
                      CURRENT_DATE - GREATEST(age - MOD(lot, 20), 1) AS ships,
                      (%s)[1 + MOD(lot, %s)] AS customer,
                      nextval('sale_order_id_seq') AS sale,
                      nextval('stock_picking_id_seq') AS picking,
                      nextval('mrp_production_id_seq') AS production,
                      nextval('stock_move_id_seq') AS making,
                      nextval('stock_scrap_id_seq') AS scrap,
                      nextval('stock_move_id_seq') AS scrapping
                 FROM (SELECT nextval('stock_lot_id_seq')::int AS lot, product_id AS product,
                              id AS subtype, age
                         FROM generate_series(1, %s) age, perish_subtype
                        WHERE product_id = ANY(%s) AND MOD(id + age, 2) = 0) lots""",
            customers.ids,
            len(customers),
            PAST_DAYS,
            products.ids,
        )
        self._clone_lots(sample, "past", "past")

    def _make(self, row: Any) -> None:
        order, goods = row.production_id, {"product_id": "product"}
        days = {"date_start": "harvest", "date_finished": "harvest"}
        self._clone(order, "past", id="production", name="'MO' || production", **goods, **days)
        self._clone_move(
            order.move_finished_ids, "past", "making", "harvest", production_id="production"
        )
        planned = {"date": "harvest", "quantity": "4 + MOD(lot, 3)", "production_id": "production"}
        self._copy(row, "past", **goods, **planned)

    def _ship(self, line: Any) -> None:
        self._run(
            """CREATE TEMPORARY TABLE past_line AS
               SELECT past.*, nextval('sale_order_line_id_seq') AS line,
                      nextval('stock_move_id_seq') AS move,
                      CASE WHEN ships - harvest > 12 THEN 0.8 ELSE 1 END AS band
                 FROM past, generate_series(1, %s)""",
            LINES_A_LOT,
        )
        move, to = line.move_ids, {"partner_id": "customer"}
        dates = dict.fromkeys(("date_order", "effective_date"), "ships")
        addresses = dict.fromkeys(("partner_shipping_id", "partner_invoice_id"), "customer")
        self._clone(
            line.order_id, "past", id="sale", name="'S' || sale", **to, **addresses, **dates
        )
        delivery = {"name": "'OUT' || picking", "sale_id": "sale", "date_done": "ships"}
        self._clone(move.picking_id, "past", id="picking", **delivery, **to)
        self._clone(
            line,
            "past_line",
            id="line",
            order_id="sale",
            order_partner_id="customer",
            product_id="product",
            perish_subtype_id="subtype",
            perish_harvest_date="harvest",
            perish_ship_date="ships",
            perish_days_left=f"{SHELF_LIFE} - (ships - harvest)",
            perish_lot_id="lot",
            perish_band_factor="band",
            **dict.fromkeys(("price_unit", "technical_price_unit", "price_subtotal"), "10 * band"),
        )
        links = {"picking_id": "picking", "sale_line_id": "line"}
        self._clone_move(move, "past_line", "move", "ships", **links, **to)
        self._run("DROP TABLE past_line")

    def _lose(self, scrap: Any, lost: Any) -> None:
        """A fifth of the lots have waste, and as many could have sold more."""
        self._run("CREATE TEMPORARY TABLE loss AS SELECT * FROM past WHERE MOD(lot + age, 5) = 0")
        goods = {"product_id": "product"}
        self._clone(scrap, "loss", id="scrap", lot_id="lot", date_done="ships", **goods)
        self._clone_move(scrap.move_ids, "loss", "scrapping", "ships", scrap_id="scrap")
        self._copy(lost, "loss", subtype_id="subtype", date="ships", partner_id="customer", **goods)
        self._run("DROP TABLE loss")

    def _forecast(self, products: Any, sample: Any) -> None:
        self._run(
            """CREATE TEMPORARY TABLE expected AS
               SELECT product, CURRENT_DATE + ahead AS day,
                      4 + MOD(abs(product + ahead), 3) AS units
                 FROM unnest(%s) product, generate_series(%s, %s) ahead""",
            products.ids,
            -PAST_DAYS,
            FUTURE_DAYS - 1,
        )
        self._copy(
            sample, "expected", product_id="product", date="day", mean="units", base_mean="units"
        )
        self._run("DROP TABLE expected")

    def _clone_lots(self, sample: Any, plan: str, prefix: str) -> None:
        self._clone(
            sample,
            plan,
            id="lot",
            name=f"'{prefix} ' || lot",
            product_id="product",
            perish_subtype_id="subtype",
            perish_harvest_date="model.perish_harvest_date - age",
            **{name: f"model.{name} - make_interval(days => age)" for name in LOT_DATES},
        )

    def _clone_move(self, move: Any, plan: str, column: str, day: str, **links: str) -> None:
        """With its move line. `column` of the plan holds the new ids."""
        shared = {"product_id": "product", "date": f"{day} + time '12:00'", **links}
        self._clone(move, plan, id=column, **shared)
        self._copy(move.move_line_ids, plan, move_id=column, lot_id="lot", **shared)

    def _copy(self, record: Any, plan: str, **expressions: str) -> None:
        """Clone rows that nothing refers to."""
        self._clone(record, plan, id=f"nextval('{record._table}_id_seq')", **expressions)
