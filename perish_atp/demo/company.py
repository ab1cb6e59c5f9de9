"""Turns the current company into a fruit packer with a dairy line, dated from today."""

import random
from datetime import date, datetime, timedelta

from odoo import Command, api, fields, models
from odoo.exceptions import UserError

from ..rules.days import noon_of
from . import catalogue
from .books import Books
from .calendar import make_calendar, make_working_week
from .catalogue import Item
from .depot import make_depot, send_goods
from .forecasts import make_forecasts, make_past_forecasts
from .holidays import delivery_day, is_holiday, working_day_near
from .past_sales import record_lost_sales, record_sales
from .past_supply import record_supply
from .season import Season

UNITS = {"kg": "uom.product_uom_kgm", "l": "uom.product_uom_litre", "unit": "uom.product_uom_unit"}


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

    @api.model
    def _start_runs(self) -> None:
        """Once there is a solver: a proposal waits on Today, as it would after a night."""
        runs = self.env["perish.run"].with_user(self.env.ref("base.user_admin"))
        runs._start_and_open("promise", self.env["stock.warehouse"])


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
        for item, product in products.items():
            self._set_up(item, product)
        for code, others in catalogue.SUBSTITUTES.items():
            self.named[code].perish_substitute_ids = [self.named[other].id for other in others]
        self._history()
        self._supply()
        self._orders()
        self._depot()
        self._hold_promised_lot()
        make_calendar(self.named, self.today)
        kinds = ("replay", "forecast", "replenishment", "procurement", "promise", "production")
        for kind in kinds:
            self.env["perish.run"]._create_with_defaults({"kind": kind})

    def _create(self, model: str, name: str, **values: object) -> models.Model:
        self.named[name] = self.env[model].create({"name": name, **values})
        return self.named[name]

    def _noon(self, day: date) -> datetime:
        return noon_of(day, self.warehouse._perish_zone())

    def _supply_time(self, ahead: int) -> datetime:
        return self._noon(working_day_near(self.today + timedelta(ahead)))

    def _due(self, ahead: int, customer: str) -> datetime:
        _min_days, transport = catalogue.terms(customer)
        return self._noon(delivery_day(self.today + timedelta(ahead), transport))

    def _company(self) -> None:
        self.env.company.write(
            {"name": catalogue.COMPANY, "perish_time_limit": 60, "perish_holding_rate": 3}
        )
        self.warehouse.name = "Packhouse"
        for group in ("uom.group_uom", "mrp.group_mrp_byproducts"):
            self.env.ref("base.group_user").implied_ids |= self.env.ref(group)
        for unit in UNITS.values():
            self.env.ref(unit).active = True
        self.warehouse.action_perish_confirm_zone()
        self.env.user.action_id = self.env.ref("perish_atp.action_today").id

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
        week = make_working_week(self.warehouse)
        for name, (rate, minutes) in catalogue.WORK_CENTRES.items():
            self._create(
                "mrp.workcenter",
                name,
                costs_hour=rate,
                time_start=minutes,
                resource_calendar_id=week.id,
                tz=week.tz,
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
            usual = round(catalogue.daily_use(name) * days, -1)
            self._stock(material, catalogue.SCARCE.get(name, usual), lot)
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
            perish_harvest_lag=item.harvest_lag,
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

    def _history(self) -> None:
        """The past weeks, which leave today's stock."""
        sold = [item for item in catalogue.ITEMS if item.daily_demand]
        books = Books(
            self.warehouse, [Season(i, self.today, self.random) for i in sold], self.named
        )
        record_supply(books)
        record_sales(books)
        record_lost_sales(books)
        books.record_waste()
        books.record_stock()
        for season in books.seasons:
            product = self.named[season.item.code]
            make_past_forecasts(product, self.warehouse, season)
            make_forecasts(product, self.warehouse, season.item.daily_demand, estimated=True)

    def _supply(self) -> None:
        for code, day, quantity in catalogue.MANUFACTURING:
            start = self._supply_time(day) - timedelta(hours=6)
            goods = {"product_id": self.named[code].id, "product_qty": quantity}
            self.env["mrp.production"].create({**goods, "date_start": start}).action_confirm()
        for code, day, quantity in catalogue.PURCHASES:
            self._buy(self.named[code], quantity, day)

    def _buy(self, product: models.Model, quantity: float, day: int) -> None:
        due = self._supply_time(day)
        line = {"product_id": product.id, "product_qty": quantity, "date_planned": due}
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
            due = self._due(day, customer)
            values = {"partner_id": self.named[customer].id, "commitment_date": due}
            self._advance(self.env["sale.order"].create({**values, "order_line": lines}), status)

    def _depot(self) -> None:
        depot, newest = make_depot(self.warehouse), "perish_harvest_date desc, id"
        lots = self.env["stock.lot"].search([("perish_subtype_id", "!=", False)], order=newest)
        by_subtype = lots.grouped("perish_subtype_id")
        for code, daily in catalogue.DEPOT_DEMAND.items():
            product = self.named[code]
            product.route_ids |= depot.resupply_route_ids
            self._stock(product, daily, by_subtype[product._perish_subtypes()[0]][1], depot)
            make_forecasts(product, depot, daily, estimated=False)  # It has no sales yet.
        code, quantity, promised = catalogue.IN_TRANSIT
        lot = by_subtype[self.named[code]._perish_subtypes()[0]][0]
        self._stock(lot.product_id, quantity, lot)
        due = self._due(1, "Corner Greengrocer")
        send_goods(depot, lot, quantity, due)
        line = Command.create({"product_id": lot.product_id.id, "product_uom_qty": promised})
        sale = {"partner_id": self.named["Corner Greengrocer"].id, "warehouse_id": depot.id}
        sale |= {"commitment_date": due, "order_line": [line]}
        self.env["sale.order"].create(sale).action_confirm()

    def _advance(self, order: models.Model, status: str) -> None:
        if status == "held":
            order.perish_hold_until = fields.Datetime.now() + timedelta(days=1)
        elif status != "quoted":
            # A holiday may have put a delivery beyond the life of today's stock.
            order.action_perish_confirm_unserved()
        if status == "shipped" and not is_holiday(self.today):
            order.picking_ids.button_validate()

    def _hold_promised_lot(self) -> None:
        """A lot fails its check, so that there is a promise at risk to repair."""
        promised = [("product_id", "=", self.named["GRA"].id), ("perish_claimed_qty", ">", 0)]
        self.env["sale.order.line"].search(promised, limit=1).perish_lot_id.perish_on_hold = True
