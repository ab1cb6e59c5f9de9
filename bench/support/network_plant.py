"""Enters the plant of a `network` request as records. It runs inside Odoo.

Odoo cannot state all of it: transfers cost nothing, a work centre's alternative serves all its
products, and all customers have the same price bands.
"""

from datetime import datetime, time, timedelta
from typing import Any

from odoo import Command
from odoo.api import Environment

from bench.support.command import Document

SHIFT_STARTS = 6
COST_AN_HOUR = 60
BANDS = ((0.5, 1.0), (0.75, 0.8), (0.9, 0.5))


def fill(env: Environment, request: Document) -> None:
    plant = Plant(env(context={**env.context, "tracking_disable": True}), request)
    sources = {source["product"]: source for source in reversed(request["sources"])}
    for node in request["products"]:
        plant.add_node(node, sources.get(node["id"], {}))
    for source in sources.values():
        if source["kind"] == "make":
            plant.add_bill(source)
        elif source["kind"] == "buy":
            plant.add_price(source)
    for source in request["sources"]:
        plant.add_alternative(source, sources[source["product"]])
    for node in request["products"]:
        plant.add_stock(node)
        plant.add_demand(node)
    env.cr.commit()
    env.cr.execute("ANALYZE")
    env.cr.commit()


class Plant:
    def __init__(self, env: Environment, request: Document) -> None:
        self.env, self.warehouse = env, env.company._perish_first_warehouse()
        self.today = self.warehouse._perish_today()
        self.nodes: dict[str, tuple[Any, Any]] = {}  # Each one's product and warehouse.
        self.depots: dict[str, Any] = {}
        self.vendors: dict[str, Any] = {}
        self.order_costs = {block["id"]: block["setup_cost"] for block in request["blocks"]}
        self.lines = {line["id"]: self._workcenter(line) for line in request["lines"]}
        bands = [Command.create({"up_to": up_to, "price_factor": part}) for up_to, part in BANDS]
        self.policy = env["perish.price.policy"].create({"name": "Dairy", "band_ids": bands})
        self.customers = env["res.partner"].create(
            [{"name": "Grocer", "customer_rank": 1}, {"name": "Supermarket", "perish_min_days": 3}]
        )

    def add_node(self, node: Document, source: Document) -> None:
        if source.get("kind") == "transfer":
            product, depot = self.nodes[source["origin"]][0], self._depot(source)
            product.route_ids |= depot.resupply_route_ids
            self.nodes[node["id"]] = product, depot
            return
        [subtype] = node["subtypes"]
        is_counted = source.get("multiple") == 1 or not subtype["usable_periods"]
        unit = self.env.ref("uom.product_uom_unit" if is_counted else "uom.product_uom_kgm")
        price = node["classes"][0]["prices"][0] if "classes" in node else 0
        values = {"list_price": price, "uom_id": unit.id, "taxes_id": False}
        product = self.env["product.product"].create(
            {"name": node["id"], "is_storable": True, **values}
        )
        if life := subtype["usable_periods"]:
            self.env["perish.subtype"].create(
                {
                    "name": "Standard",
                    "product_id": product.id,
                    "shelf_life": life,
                    "waste_cost": subtype["spoilage_cost"],
                    "price_policy_id": bool(price) and self.policy.id,
                }
            )
        self.nodes[node["id"]] = product, self.warehouse

    def add_bill(self, source: Document) -> None:
        product, [operation] = self.nodes[source["product"]][0], source["operations"]
        size = operation.get("batch", 1)

        def lines(rows: list[Document]) -> list[Any]:
            parts = ((self.nodes[row["product"]][0], row["quantity"] * size) for row in rows)
            return [Command.create({"product_id": p.id, "product_qty": n}) for p, n in parts]

        workcenter = self.lines[operation["line"]]
        workcenter.time_start = operation["setup_time"]
        step = {"workcenter_id": workcenter.id, "time_cycle_manual": operation["unit_time"] * size}
        self.env["mrp.bom"].create(
            {
                "product_tmpl_id": product.product_tmpl_id.id,
                "product_uom_id": product.uom_id.id,
                "product_qty": size,
                "perish_setup_cost": source["setup_cost"],
                "bom_line_ids": lines(source["inputs"]),
                "byproduct_ids": lines(source.get("outputs", [])[1:]),
                "operation_ids": [Command.create({"name": workcenter.name, **step})],
            }
        )

    def add_alternative(self, source: Document, usual: Document) -> None:
        if source is not usual:
            first, other = (self.lines[own["operations"][0]["line"]] for own in (usual, source))
            first.alternative_workcenter_ids |= other

    def add_price(self, source: Document) -> None:
        product, name, size = self.nodes[source["product"]][0], source["block"], source["multiple"]
        if name not in self.vendors:
            values = {"name": name, "perish_order_cost": self.order_costs[name]}
            self.vendors[name] = self.env["res.partner"].create(values)
        pack = {"relative_uom_id": product.uom_id.id, "relative_factor": size}
        self.env["product.supplierinfo"].create(
            {
                "product_tmpl_id": product.product_tmpl_id.id,
                "partner_id": self.vendors[name].id,
                "product_uom_id": self.env["uom.uom"].create({"name": f"{size}-pack", **pack}).id,
                "price": source["unit_cost"] * size,
                "delay": source["duration"],
            }
        )

    def add_stock(self, node: Document) -> None:
        product, warehouse = self.nodes[node["id"]]
        for supply in node.get("supply", ()):
            goods = {"product_id": product.id}
            if subtype := product.perish_subtype_ids:
                harvested = self.today - timedelta(supply.get("age", 0))
                label = {"perish_subtype_id": subtype.id, "perish_harvest_date": harvested}
                lot = self.env["stock.lot"].create({"name": node["id"], **goods, **label})
                goods["lot_id"] = lot.id
            place = {"location_id": warehouse.lot_stock_id.id}
            self.env["stock.quant"].create({**goods, **place, "quantity": supply["quantity"]})

    def add_demand(self, node: Document) -> None:
        product, warehouse = self.nodes[node["id"]]
        here = {"product_id": product.id, "warehouse_id": warehouse.id}
        days = enumerate(zip(node.get("demand", ()), node.get("spread", ()), strict=True))
        self.env["perish.forecast"].create(
            [
                {**here, "date": self.today + timedelta(ahead), "mean": mean, "spread": spread}
                for ahead, (mean, spread) in days
                if mean
            ]
        )
        for firm in node.get("firm_demand", ()):
            line = {"product_id": product.id, "product_uom_qty": firm["quantity"]}
            due = self.today + timedelta(firm["period"] - 1)
            order = {
                "partner_id": self.customers[0].id,
                "warehouse_id": warehouse.id,
                "commitment_date": datetime.combine(due, time(12)),
                "order_line": [Command.create(line)],
            }
            self.env["sale.order"].create(order).action_perish_confirm_unserved()

    def _workcenter(self, line: Document) -> Any:
        shifts = [
            {
                "name": "Shift",
                "dayofweek": str((self.today.weekday() + ahead) % 7),
                "hour_from": SHIFT_STARTS,
                "hour_to": SHIFT_STARTS + minutes / 60,
            }
            for ahead, minutes in enumerate(line["capacity"][:7])
            if minutes
        ]
        named = {"name": line["id"], "tz": self.warehouse._perish_zone()}
        calendar = self.env["resource.calendar"].create(
            {**named, "attendance_ids": list(map(Command.create, shifts))}
        )
        return self.env["mrp.workcenter"].create(
            {**named, "resource_calendar_id": calendar.id, "costs_hour": COST_AN_HOUR}
        )

    def _depot(self, source: Document) -> Any:
        name = source["block"]
        if name not in self.depots:
            depot = self.env["stock.warehouse"].create({"name": name, "code": name[:5].upper()})
            depot.resupply_wh_ids = self.warehouse
            rules = depot.resupply_route_ids.rule_ids
            arriving = rules.filtered(lambda rule: rule.location_src_id.usage == "transit")
            arriving.delay = source["duration"]
            self.depots[name] = depot
        return self.depots[name]
