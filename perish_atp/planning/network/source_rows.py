"""Sources in the solver's terms, with the work centres (`lines`) and the setups that they share."""

import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from odoo import fields
from odoo.models import BaseModel

from ...rules.days import noon_of, start_of
from ..base import solver_id
from ..recipe import SHORTEST_BATCH_MINUTES, Recipe
from ..schema import network as schema
from ..shifts import free_shifts, total_minutes
from ..vendors import VendorPrice, order_cost
from .flows import usable_days
from .graph import Graph, sets_age
from .sources import Source


class SourceRows:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.planner = graph, graph.planner
        self.blocks: dict[str, schema.Block] = {}  # Filled by `row`.
        self.zones = {
            workcenter: source.warehouse._perish_zone()
            for source in graph.sources
            for workcenter in source.workcenters.values()
        }
        replaced, last_day = graph.flows.replaced.productions, self.planner.last_day
        self.shifts = {
            workcenter: free_shifts(workcenter, last_day, zone, replaced)
            for workcenter, zone in self.zones.items()
        }

    def workcenters(self) -> Iterator[schema.Line]:
        """Each day's free minutes, and when they begin and end, in minutes since midnight."""
        for workcenter, zone in self.zones.items():
            row: schema.Line = {"id": str(workcenter.id), "capacity": [], "opens": [], "closes": []}
            for day in self.planner.days:
                shifts, midnight = self.shifts[workcenter][day], start_of(day, zone)
                opens, closes = (shifts[0][0], shifts[-1][1]) if shifts else (midnight, midnight)
                row["capacity"].append(round(total_minutes(shifts), 2))
                row["opens"].append(round(total_minutes([(midnight, opens)]), 2))
                row["closes"].append(round(total_minutes([(midnight, closes)]), 2))
            yield row

    def start_days(self, source: Source) -> list[date]:
        """Frozen days get no new order. What others order is not frozen."""
        first = source.warehouse._perish_today()
        if source.is_drafted(self.graph.buys):
            first = max(first, self.planner.day(self.planner.run.frozen_days + 1))
        return [day for day in self.planner.days if day >= first and source.can_start(day)]

    def first_ready(self, source: Source, for_component: bool) -> date:
        """Components are needed when work begins, so those made or moved on the day are late."""
        is_late = source.kind != "buy" and not (source.origin and source.lead_days)
        for day in self.start_days(source):
            ready = day + timedelta(source.lead_days)
            if all(self.shifts[workcenter][ready] for workcenter in source.workcenters.values()):
                return ready + timedelta(for_component and is_late)
        return date.max

    def starts(self, source: Source) -> Iterator[tuple[date, datetime]]:
        """When an order of each day could begin. With no operation, it begins at noon."""
        workcenter = next(iter(source.workcenters.values()), None)
        lead = timedelta(source.lead_days)
        zone, now = source.warehouse._perish_zone(), fields.Datetime.now()
        for day in self.planner.days:
            if workcenter is None:
                yield day, max(noon_of(day, zone), now)
            elif shifts := self.shifts[workcenter][day + lead]:
                yield day, max(source.warehouse._perish_add_days(shifts[0][0], -lead.days), now)

    def row(self, source: Source) -> schema.Source:
        product = source.product
        row: schema.Source = {
            "id": source.id,
            "kind": "make" if source.kind == "subcontract" else source.kind,
            "product": solver_id(*source.key),
            "duration": source.lead_days,
            "periods": list(map(self.planner.period, self.start_days(source))),
            "unit_cost": 0.0,
        }
        if product.uom_id._perish_is_counted():
            row["multiple"] = 1.0
        if source.origin:
            row["origin"] = solver_id(product, source.origin)
            return row
        row["age"] = product.perish_harvest_lag if product.perish_is_perishable else 0
        row["outputs"] = list(_outputs(product, source.warehouse, 1.0))
        if source.recipe:
            self._add_bill(row, source, source.recipe)
            self._add_operations(row, source, source.recipe)
        if source.price:
            self._add_price(row, source, source.price)
        return row

    def _add_bill(self, row: schema.Source, source: Source, recipe: Recipe) -> None:
        graph, product, warehouse = self.graph, source.product, source.warehouse
        inputs = graph.inputs(source)
        row["inputs"] = [_input(source, part, each) for part, each in inputs.items()]
        for part, each in recipe.byproducts.items():
            if part.is_storable:
                row["outputs"] += _outputs(part, warehouse, each)
        # What has a source in the plan is paid for there, and a by-product with its main product.
        paid = {p for p in inputs if graph.nodes[p, warehouse].sources or p in graph.byproducts}
        unpaid = ((part, each) for part, each in recipe.components.items() if part not in paid)
        cost = sum(each * part.standard_price for part, each in unpaid)
        row["unit_cost"] = max(
            cost if cost or paid or source.price else product.standard_price, 0.0
        )
        row["setup_cost"] = recipe.bom.perish_setup_cost
        if recipe.batch_size and not source.price:
            row["multiple"] = row["max_lot"] = recipe.batch_size
        elif recipe.smallest_step > row.get("multiple", product.uom_id.rounding):
            row["multiple"] = (
                math.ceil(recipe.smallest_step) if "multiple" in row else recipe.smallest_step
            )

    def _add_operations(self, row: schema.Source, source: Source, recipe: Recipe) -> None:
        row["operations"] = []
        for workcenter, step in source.operations:
            timed: schema.Operation = {
                "line": str(workcenter.id),
                "unit_time": step.batch_minutes / step.batch,
                "setup_time": step.setup_minutes,
            }
            if step.batch_minutes >= SHORTEST_BATCH_MINUTES:
                timed["batch"] = step.batch
            row["operations"].append(timed)
            row["unit_cost"] += step.unit_cost
            row["setup_cost"] += step.setup_cost
        if recipe.block:  # The changeover is on the work centre of the slowest operation.
            workcenter = source.workcenters.get(recipe.operation, recipe.operation.workcenter_id)
            row["block"] = f"block/{solver_id(recipe.block, source.warehouse)}/{workcenter.id or 0}"
            block = self.blocks[row["block"]] = {
                "id": row["block"],
                "setup_cost": recipe.changeover_cost(workcenter),
                "setup_time": recipe.changeover_minutes(workcenter),
                "min_lot": recipe.block.min_lot,
            }
            if workcenter:
                block["line"] = str(workcenter.id)

    def _add_price(self, row: schema.Source, source: Source, price: VendorPrice) -> None:
        row["unit_cost"] += price.unit_cost
        if source.is_drafted(self.graph.buys):  # Otherwise whoever buys it rounds and groups.
            row["min_lot"] = price.minimum
            if price.pack:
                row["multiple"] = price.pack
            if cost := order_cost(price.vendor):
                row["block"] = f"vendor/{solver_id(price.vendor, source.warehouse)}"
                self.blocks[row["block"]] = {"id": row["block"], "setup_cost": cost}


def _input(source: Source, part: BaseModel, quantity: float) -> schema.Input:
    row: schema.Input = {"product": solver_id(part, source.warehouse), "quantity": quantity}
    if sets_age(part, source.product):
        life = max(subtype.shelf_life for subtype in source.product._perish_usual_shares())
        if part.perish_is_perishable:  # The product takes its harvest date, or an earlier one.
            shortest = min(subtype.shelf_life for subtype in part._perish_usual_shares())
            row["age_offset"] = max(life - shortest, 0)
        else:
            row["age_offset"] = life - (usable_days(part) or 0) - part.removal_time
    return row


def _outputs(product: BaseModel, warehouse: BaseModel, quantity: float) -> Iterator[schema.Output]:
    node = solver_id(product, warehouse)
    if not product.perish_is_perishable:
        yield {"product": node, "quantity": quantity}
    for subtype, share in product._perish_usual_shares().items():
        yield {"product": node, "subtype": str(subtype.id), "quantity": quantity * share}
