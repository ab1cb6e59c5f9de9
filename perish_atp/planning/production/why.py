"""What one cell of a plan serves, by pegging its node's supply to its demand.

Day by day, demand takes the goods that expire first, and of those, stock and open orders before the
plan's lots. It goes by what the solver expects: shortages take nothing, and waste is set aside.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from math import inf
from typing import NamedTuple

from odoo.api import Environment
from odoo.models import BaseModel
from odoo.tools import format_time

from ...promising import wording
from ..base import Json, parse_solver_id
from ..links import BOUGHT, LINKS, MADE
from ..network.needs import FirmNeed
from ..network.supply import Supply
from ..pegging import Pegging
from ..schema import network as schema
from .solved import PlannedLot, SolvedPlan

# The order of a cell's parts.
ORDER, PARENT, FORECAST, STOCK, WASTE = range(5)


class Part(NamedTuple):
    rank: int
    day: date
    label: str
    detail: str = ""
    link: tuple[str, int] | tuple[()] = ()


class NodePegging:
    """`reader` is the user's own environment, which decides the orders that are named."""

    def __init__(self, plan: SolvedPlan, node: str, reader: Environment) -> None:
        self.plan, self.planner, self.node, self.env = plan, plan.planner, node, reader
        self.sent: schema.Product = self.planner.sent_products[node]
        self.lives = {row["id"]: row.get("usable_periods") for row in self.sent["subtypes"]}
        ids = [int(name) for name in self.lives if name.isdecimal()]
        subtypes = self.planner.env["perish.subtype"].browse(ids).exists()
        self.subtypes = {str(subtype.id): subtype for subtype in subtypes}
        self.parts: dict[str, Part] = {}  # By each need's `document`.
        needs = [*self._firm(), *self._dependent(), *self._forecast()]
        needs.sort(key=lambda n: (n.day, self.parts[n.document].rank, _laxity(n)))
        self.goods = [(lot, self._planned(lot, output)) for lot, output in plan.receipts[node]]
        supply = [*map(self._existing, self.sent["supply"]), *(goods for _lot, goods in self.goods)]
        self.wasted = self._set_waste_aside(supply)
        self.pegs = Pegging(supply, needs).pegs

    def served_by(self, day: date) -> dict[Part, float]:
        """The parts of that day's quantity."""
        found: dict[Part, float] = defaultdict(float)
        last_day = self.planner.last_day
        for lot in dict.fromkeys(lot for lot, _goods in self.goods):
            is_own = lot.has_rows and lot.solved["product"] == self.node
            if not is_own or self.planner.day(lot.cell_period) != day:
                continue
            own = [goods for other, goods in self.goods if other is lot]
            for goods in own:
                left = goods.quantity
                for pegged, need, quantity in self.pegs:
                    if pegged is goods:
                        found[self.parts[need.document]] += quantity
                        left -= quantity
                wasted, expires = self.wasted[id(goods)], goods.usable_until <= last_day
                cause = self._surplus_cause(lot, left + wasted)
                waste = Part(WASTE, last_day, self.env._("Expected waste"), cause)
                kept = Part(STOCK, last_day, self.env._("Left in stock at the end"), cause)
                found[waste] += wasted
                found[waste if expires else kept] += left
            graded_out = lot.quantity - sum(g.quantity + self.wasted[id(g)] for g in own)
            found[Part(WASTE, day, self.env._("Expected loss in grading"))] += graded_out
        return found

    def supply_for(self, day: date) -> dict[Part, float]:
        """Where that day's demand gets its goods."""
        found: dict[Part, float] = defaultdict(float)
        lots = {id(goods): lot for lot, goods in self.goods}
        for goods, need, quantity in self.pegs:
            if need.day == day and (lot := lots.get(id(goods))):
                planned = self.planner.day(lot.cell_period)
                label = self.env._("Planned for %s", wording.day(self.env, planned))
                found[Part(PARENT, planned, label)] += quantity
            elif need.day == day:
                found[Part(ORDER, day, self.env._("Stock and open orders"))] += quantity
        return found

    def _set_waste_aside(self, supply: list[Supply]) -> dict[int, float]:
        """Takes it off the goods of its subtype and expiry. Returns it by each one's `id`."""
        wasted: dict[int, float] = defaultdict(float)
        for row in self.plan.waste[self.node]:
            lost = self._supply(row["period"], row["subtype"], row["age"], row["quantity"])
            for goods in supply:
                is_same = (goods.subtype, goods.usable_until) == (lost.subtype, lost.usable_until)
                if is_same and goods.arrives <= lost.arrives:
                    part = min(goods.quantity, lost.quantity)
                    goods.quantity, lost.quantity = goods.quantity - part, lost.quantity - part
                    wasted[id(goods)] += part
        return wasted

    def _existing(self, row: schema.Supply) -> Supply:
        return self._supply(row["period"], row.get("subtype"), row["age"], row["quantity"])

    def _planned(self, lot: PlannedLot, output: schema.Output) -> Supply:
        subtype, quantity = lot.solved["subtype"] or output.get("subtype"), output["quantity"]
        return self._supply(
            lot.solved["ready"], subtype, lot.solved["age"], lot.quantity * quantity
        )

    def _supply(self, period: int, subtype: str | None, age: int, quantity: float) -> Supply:
        subtype = subtype or next(iter(self.lives))
        arrives, life = self.planner.day(period), self.lives[subtype]
        until = arrives + timedelta(life - 1 - age) if life else date.max
        return Supply(arrives, until, quantity, self.subtypes.get(subtype))

    def _need(
        self, part: Part, quantity: float, subtype: str | None = None, max_age: int | None = None
    ) -> FirmNeed:
        name = str(len(self.parts))
        self.parts[name] = part
        return FirmNeed(part.day, quantity, name, 0.0, self.subtypes.get(subtype or ""), max_age)

    def _delivered(self) -> Iterator[tuple[schema.FirmDemand, float]]:
        short = {row["firm"]: row["quantity"] for row in self.plan.shortages[self.node]}
        for index, row in enumerate(self.sent["firm_demand"]):
            yield row, row["quantity"] - short.get(index, 0.0)

    def _firm(self) -> Iterator[FirmNeed]:
        references = self.plan.run.basis["orders"][self.node]
        orders = readable(self.env, references)
        for (row, quantity), reference in zip(self._delivered(), references, strict=True):
            day = self.planner.day(row["period"])
            if order := orders.get(reference):
                about = order.product_id if order._name == "mrp.production" else order.partner_id
                detail = ", ".join(filter(None, (about.display_name, wording.day(self.env, day))))
                part = Part(ORDER, day, order.name, detail, (order._name, order.id))
            else:
                hidden = self.env._("Orders that you cannot open")
                label = hidden if reference else self.env._("Other stock moves")
                part = Part(ORDER, day, label, wording.day(self.env, day))
            yield self._need(part, quantity, row.get("subtype"), row.get("max_age"))

    def _dependent(self) -> Iterator[FirmNeed]:
        for lot, each in self.plan.uses[self.node]:
            solved, products = lot.solved, self.planner.env["product.product"]
            product, warehouse = parse_solver_id(products, solved["product"])
            day = self.planner.day(solved["period"])
            when = wording.day(self.env, day)
            if "origin" in lot.source:
                part = Part(PARENT, day, self.env._("Transfer to %s", warehouse.name), when)
                age = solved["age"] - (solved["ready"] - solved["period"])
                yield self._need(part, lot.quantity, solved["subtype"], max(age, 0))
            else:
                label = self.env._("To make %(product)s", product=product.display_name)
                part = Part(PARENT, day, label, when)
                yield self._need(part, lot.quantity * each)

    def _forecast(self) -> Iterator[FirmNeed]:
        sales = {row["period"]: row["sales"] for row in self.plan.days[self.node]}
        for row, quantity in self._delivered():
            if not row.get("component") and row["period"] in sales:
                sales[row["period"]] -= quantity
        classes = self.sent.get("classes", [])
        total = sum(row.get("share", 1.0) for row in classes)
        for period, quantity in sales.items():
            day = self.planner.day(period)
            part = Part(FORECAST, day, self.env._("Forecast for %s", wording.day(self.env, day)))
            for each in classes if total else ():
                share = quantity * each.get("share", 1.0) / total
                yield self._need(part, share, each.get("subtype"), each.get("max_age"))

    def _surplus_cause(self, lot: PlannedLot, surplus: float) -> str:
        env = self.env
        pins = (self.plan.run.planned_pins or {}).get(self.node, {})
        blocks = {block["id"]: block for block in self.planner.sent["blocks"]}
        terms = lot.source, blocks.get(lot.source.get("block"), {})
        least = max(own.get("min_lot", 0.0) for own in terms)
        if str(self.planner.day(lot.cell_period)) in pins:
            return env._("The quantity is pinned")
        if round(lot.solved["quantity"], 4) <= least:
            return env._("The minimum lot is %s", wording.number(env, least))
        if any(output["product"] != self.node for output in lot.outputs):
            return env._("Making it also gives a by-product")
        if any(self.sent.get("spread", ())):
            return env._("Safety stock, in case demand is above the forecast")
        if surplus < lot.source.get("multiple", 0.0):
            return env._("Rounded up to whole units, batches or packs")
        return ""


def listed(parts: dict[Part, float], unit: BaseModel) -> list[Json]:
    """The running total is rounded, so that the parts add up as they are shown."""
    rows, exact, shown = [], 0.0, 0.0
    for part, quantity in sorted(parts.items()):
        exact += quantity
        if step := unit.round(unit.round(exact) - shown):
            shown += step
            words = {"label": part.label, "detail": part.detail}
            rows.append({**words, "link": list(part.link), "quantity": step})
    return rows


def readable(env: Environment, references: list[str]) -> dict[str, BaseModel]:
    """By reference, such as `sale.order,7`, the records that the user may open."""
    ids = defaultdict(set)
    for model, _comma, number in (own.partition(",") for own in references if own):
        ids[model].add(int(number))
    return {
        f"{model},{record.id}": record
        for model, own in ids.items()
        for record in env[model].browse(own).exists()._filtered_access("read").sudo()
    }


def orders(rows: list[BaseModel], reader: Environment) -> Iterator[Json]:
    """A cell's rows: where each is made or comes from, and the order that it became."""
    for row in rows:
        if not row.with_env(reader).has_access("read"):
            continue
        if row._name == MADE:
            label = row.workcenter_id.name or row.warehouse_id.name
            detail = row.start and reader._(
                "Starts at %s", format_time(reader, row.start, time_format="short")
            )
        else:
            is_bought = row._name == BOUGHT
            label = reader._("From %s", (row.vendor_id if is_bought else row.origin_id).name)
            detail = reader._("Arrives on %s", wording.day(reader, row.arrives))
            if not is_bought and row.harvest_date:  # A day's transfer has a row for each sublot.
                detail = reader._(
                    "%(subtype)s, harvest of %(harvest)s, arrives on %(day)s",
                    subtype=row.subtype_id.name,
                    harvest=wording.day(reader, row.harvest_date),
                    day=wording.day(reader, row.arrives),
                )
        order, link = row[LINKS[row._name]], []
        if order and order.with_env(reader).has_access("read"):
            label, link = f"{order.name}, {label}", [order._name, order.id]
        yield {"label": label, "detail": detail or "", "link": link, "quantity": row.quantity}


def _laxity(need: FirmNeed) -> tuple[bool, float]:
    """The most demanding needs choose first."""
    return not need.subtype, inf if need.max_age is None else need.max_age
