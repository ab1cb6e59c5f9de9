"""Turns the current company into a fruit packer with a dairy line, dated from today."""

import random
from datetime import datetime, timedelta

from odoo import Command, api, fields, models
from odoo.exceptions import UserError

from ..rules.days import noon_of
from . import catalogue
from .calendar import PROMOTED, make_calendar
from .catalogue import Item
from .depot import make_depot, send_goods
from .history import make_history, make_sales

UNITS = {"kg": "uom.product_uom_kgm", "l": "uom.product_uom_litre", "unit": "uom.product_uom_unit"}
FORECAST_DAYS = 28
# The lots in stock: the share of shelf life that each has lost, and its days of demand.
LOT_AGES = ((0.0, 0.8), (0.2, 0.7), (0.45, 0.6), (0.7, 0.4))


class PerishDemo(models.AbstractModel):
    _name = "perish.demo"
    _description = "Demo Company"

    @api.model
    def _load(self) -> None:
        if self.env["perish.subtype"].search_count([], limit=1):
            raise UserError(self.env._("The demo company needs a database with no subtypes."))
        quiet = self.with_context(tracking_disable=True, mail_create_nosubscribe=True)
        # In the administrator's name, so that the demo's orders and activities are theirs.
        DemoCompany(quiet.with_user(self.env.ref("base.user_admin")).sudo().env).build()


class DemoCompany:
    def __init__(self, env: api.Environment) -> None:
        self.env = env
        self.warehouse = env.company._perish_first_warehouse()
        self.today = self.warehouse._perish_today()
        self.random = random.Random(0)
        self.named: dict[str, models.Model] = {}

    def build(self) -> None:
        self._company()
        self._partners()
        self._plant()
        self._materials()
        products = {item: self._product(item) for item in catalogue.ITEMS}
        bought = {products[item]: item.daily_demand for item in products if item.is_bought}
        make_sales(bought, self.named["City Market Wholesale"], self.random, self.named[PROMOTED])
        for item, product in products.items():
            self._set_up(item, product)
            if item.code == "RAS":
                make_history(product, self.named["City Market Wholesale"], self.random)
            if item.daily_demand:
                self._lots(item, product)
                self._forecasts(product, item.daily_demand, self.warehouse)
        self._supply()
        self._orders()
        self._depot()
        self._hold_promised_lot()
        make_calendar(self.named, self.today)
        kinds = ("replay", "forecast", "replenishment", "procurement", "promise", "production")
        self.env["perish.run"].create([{"kind": kind} for kind in kinds])

    def _create(self, model: str, name: str, **values: object) -> models.Model:
        self.named[name] = self.env[model].create({"name": name, **values})
        return self.named[name]

    def _noon(self, day: int) -> datetime:
        return noon_of(self.today + timedelta(day), self.warehouse._perish_zone())

    def _company(self) -> None:
        self.env.company.write(
            {"name": catalogue.COMPANY, "perish_time_limit": 60, "perish_holding_rate": 3}
        )
        self.warehouse.name = "Packhouse"
        for group in ("uom.group_uom", "mrp.group_mrp_byproducts"):
            self.env.ref("base.group_user").implied_ids |= self.env.ref(group)
        for unit in UNITS.values():
            self.env.ref(unit).active = True
        self.env.user.action_id = self.env.ref("perish_atp.menu_sublots").action.id

    def _partners(self) -> None:
        for name, terms in catalogue.CUSTOMERS.items():
            self._create("res.partner", name, is_company=True, customer_rank=1, **terms)
        for name, cost in catalogue.SUPPLIERS.items():
            self._create(
                "res.partner", name, is_company=True, supplier_rank=1, perish_order_cost=cost
            )
        for name, bands in catalogue.POLICIES.items():
            rows = [Command.create({"up_to": end, "price_factor": part}) for end, part in bands]
            self._create("perish.price.policy", name, band_ids=rows)

    def _plant(self) -> None:
        shifts = [
            Command.create({"name": "Shift", "dayofweek": str(day), "hour_from": 6, "hour_to": 14})
            for day in range(6)
        ]
        zone = self.warehouse._perish_zone()
        week = self._create(
            "resource.calendar", "Monday to Saturday", attendance_ids=shifts, tz=zone
        )
        for name, (rate, minutes) in catalogue.WORK_CENTRES.items():
            self._create(
                "mrp.workcenter",
                name,
                costs_hour=rate,
                time_start=minutes,
                resource_calendar_id=week.id,
                tz=zone,
            )
        for name, (minutes, cost, min_lot) in catalogue.BLOCKS.items():
            self._create(
                "perish.block", name, setup_minutes=minutes, setup_cost=cost, min_lot=min_lot
            )

    def _storable_product(
        self, name: str, unit: str, cost: float, **values: object
    ) -> models.Model:
        unit_id = self.env.ref(UNITS[unit]).id
        common = {"is_storable": True, "uom_id": unit_id, "standard_price": cost, "taxes_id": False}
        return self._create("product.product", name, **common, **values)

    def _seller(self, supplier: str, price: float) -> list[object]:
        return [Command.create({"partner_id": self.named[supplier].id, "price": price, "delay": 2})]

    def _stock(
        self,
        product: models.Model,
        quantity: float,
        lot: models.Model | None = None,
        warehouse: models.Model | None = None,
    ) -> None:
        self.env["stock.quant"].create(
            {
                "product_id": product.id,
                "location_id": (warehouse or self.warehouse).lot_stock_id.id,
                "lot_id": lot and lot.id,
                "inventory_quantity": quantity,
            }
        )._apply_inventory()

    def _materials(self) -> None:
        for name, (unit, cost, supplier) in catalogue.MATERIALS.items():
            material = self._storable_product(
                name, unit, cost, sale_ok=False, seller_ids=self._seller(supplier, cost)
            )
            days, lot = catalogue.DAYS_OF_MATERIALS, None
            if keeps := catalogue.RAW_FRUIT.get(name):
                expiring = {"use_expiration_date": True, "expiration_time": keeps}
                material.write({"tracking": "lot", **expiring})
                label = {"name": f"RAW-{self.today:%m%d}", "product_id": material.id}
                days, lot = min(days, keeps), self.env["stock.lot"].create(label)
            self._stock(material, round(catalogue.daily_use(name) * days, -1), lot)
        name, quantity, due = catalogue.INTAKE
        self.named[name].perish_limiting = True
        for day in due:
            self._buy(self.named[name], quantity, day)

    def _product(self, item: Item) -> models.Model:
        cost = round(item.price * 0.5, 2)
        product = self._storable_product(
            item.name,
            item.unit,
            cost,
            list_price=item.price,
            perish_ageing_shape=item.ageing,
            perish_harvest_lag=1 if item.is_bought else 0,
            sale_ok=bool(item.daily_demand),
            seller_ids=self._seller("Vega Fruit Cooperative", cost) if item.is_bought else [],
        )
        self.named[item.code] = product
        return product

    def _set_up(self, item: Item, product: models.Model) -> None:
        self.env["perish.subtype"].create(
            [
                {
                    "name": grade.name,
                    "product_id": product.id,
                    "shelf_life": grade.shelf_life,
                    "share": grade.share,
                    "price_factor": grade.price_factor,
                    "waste_cost": round(item.price * 0.3, 2),
                    "price_policy_id": self.named[item.policy].id,
                    **grade.attributes,
                }
                for grade in item.grades
            ]
        )
        if item.bom:
            self._bom(product, item.bom)
        elif item.is_bought:
            terms = {"order_cost": catalogue.REPLENISHED[item.code], "sun": False}
            self.env["perish.replenishment"].create({"product_id": product.id, **terms})

    def _bom(self, product: models.Model, bom: catalogue.Bom) -> None:
        batch = 10

        def rows(parts: dict[str, float]) -> list[object]:
            return [
                Command.create({"product_id": self.named[name].id, "product_qty": part * batch})
                for name, part in parts.items()
            ]

        operation = {
            "name": catalogue.OPERATIONS.get(bom.work_centre, "Grade and pack"),
            "workcenter_id": self.named[bom.work_centre].id,
            "time_cycle_manual": 60 * batch / bom.units_per_hour,
        }
        self.env["mrp.bom"].create(
            {
                "product_tmpl_id": product.product_tmpl_id.id,
                "product_qty": batch,
                "product_uom_id": product.uom_id.id,
                "perish_block_id": self.named[bom.block].id,
                "perish_setup_cost": 10,
                "operation_ids": [Command.create(operation)],
                "bom_line_ids": rows(bom.uses),
                "byproduct_ids": rows(bom.byproducts),
            }
        )

    def _lots(self, item: Item, product: models.Model) -> None:
        for number, subtype in enumerate(product._perish_subtypes(), start=1):
            for lost, days_of_demand in LOT_AGES:
                harvested = self.today - timedelta(round(lost * subtype.shelf_life))
                lot = self.env["stock.lot"].create(
                    {
                        "name": f"{item.code}{number}-{harvested:%m%d}",
                        "product_id": product.id,
                        "perish_subtype_id": subtype.id,
                        "perish_harvest_date": harvested,
                    }
                )
                self._stock(product, round(item.daily_demand * subtype.share * days_of_demand), lot)

    def _forecasts(self, product: models.Model, daily: int, warehouse: models.Model) -> None:
        rows = []
        for day in (self.today + timedelta(ahead) for ahead in range(FORECAST_DAYS)):
            usual = daily * catalogue.WEEKDAY_DEMAND[day.weekday()]
            mean = round(usual * self.random.uniform(0.9, 1.1))
            where = {"product_id": product.id, "warehouse_id": warehouse.id, "date": day}
            rows.append({**where, "mean": mean, "spread": round(mean * 0.15)})
        self.env["perish.forecast"].create(rows)

    def _supply(self) -> None:
        for code, day, quantity in catalogue.MANUFACTURING:
            start = self._noon(day) - timedelta(hours=6)
            goods = {"product_id": self.named[code].id, "product_qty": quantity}
            self.env["mrp.production"].create({**goods, "date_start": start}).action_confirm()
        for code, day, quantity in catalogue.PURCHASES:
            self._buy(self.named[code], quantity, day)

    def _buy(self, product: models.Model, quantity: float, day: int) -> None:
        line = {"product_id": product.id, "product_qty": quantity, "date_planned": self._noon(day)}
        vendor = product.seller_ids.partner_id
        values = {"partner_id": vendor.id, "order_line": [Command.create(line)]}
        self.env["purchase.order"].create(values).button_confirm()

    def _orders(self) -> None:
        for customer, day, status, rows in catalogue.ORDERS:
            lines = [
                Command.create(
                    {
                        "product_id": self.named[code].id,
                        "perish_subtype_id": self.named[code]._perish_subtypes()[grade].id,
                        "product_uom_qty": quantity,
                    }
                )
                for code, grade, quantity in rows
            ]
            values = {"partner_id": self.named[customer].id, "commitment_date": self._noon(day)}
            self._advance(self.env["sale.order"].create({**values, "order_line": lines}), status)

    def _depot(self) -> None:
        depot, newest = make_depot(self.warehouse), "perish_harvest_date desc, id"
        lots = self.env["stock.lot"].search([("perish_subtype_id", "!=", False)], order=newest)
        by_subtype = lots.grouped("perish_subtype_id")
        for code, daily in catalogue.DEPOT_DEMAND.items():
            product = self.named[code]
            product.route_ids |= depot.resupply_route_ids
            self._stock(product, daily, by_subtype[product._perish_subtypes()[0]][1], depot)
            self._forecasts(product, daily, depot)
        code, quantity, promised = catalogue.IN_TRANSIT
        lot = by_subtype[self.named[code]._perish_subtypes()[0]][0]
        self._stock(lot.product_id, quantity, lot)
        send_goods(depot, lot, quantity, self._noon(1))
        line = Command.create({"product_id": lot.product_id.id, "product_uom_qty": promised})
        sale = {"partner_id": self.named["Corner Greengrocer"].id, "warehouse_id": depot.id}
        sale |= {"commitment_date": self._noon(1), "order_line": [line]}
        self.env["sale.order"].create(sale).action_confirm()

    def _advance(self, order: models.Model, status: str) -> None:
        if status == "held":
            order.perish_hold_until = fields.Datetime.now() + timedelta(days=1)
        elif status == "unserved":
            order.action_perish_confirm_unserved()
        elif status != "quoted":
            order.action_confirm()
        if status == "shipped":
            order.picking_ids.button_validate()

    def _hold_promised_lot(self) -> None:
        """A lot fails its check, so that there is a promise at risk to repair."""
        promised = [("product_id", "=", self.named["GRA"].id), ("perish_state", "=", "promised")]
        self.env["sale.order.line"].search(promised, limit=1).perish_lot_id.perish_on_hold = True
