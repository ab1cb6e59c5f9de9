"""What a purchase plan has to plan, and whether the procurement model can state it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from odoo.api import Environment
from odoo.fields import Domain
from odoo.models import BaseModel

from ..base import Planner
from ..classes import Classes
from ..demand import Key
from ..network import pin_rows
from ..network.flows import RFQ_STATES, Replaced, warehouse_of
from ..network.graph import Graph, sets_age
from ..network.needs import FirmNeed
from ..network.node import Node
from ..network.pins import Pin
from ..network.sources import Network
from ..pegging import forecast_needs, is_forecast, shortfalls
from ..production.shortages import entry, from_note, from_pin

# The share of a day's forecast that may be left over before it is named.
CERTAIN_SLACK, UNCERTAIN_SLACK = 0.01, 0.5


class Scope:
    def __init__(self, planner: Planner, replaced: Replaced) -> None:
        self.planner, self.env = planner, planner.env
        self.network = Network(planner.run.company_id)
        self.graph = Graph(planner, self.network, replaced, buys=True)
        self.classes = Classes(planner, self.graph.nodes)
        self.kept = kept_keys(planner)
        self.uncovered = list(map(from_note, self.graph.notes))
        self.made: list[Node] = []  # Those that the procurement model can plan.
        self.unsupported: list[Node] = []  # Those that need the network model.
        for key, node in self.graph.nodes.items():
            if node.warehouse in planner.warehouses and key not in self.network.replenished:
                self._classify(node)
        for pin in self.graph.pins:
            self._classify_pin(pin)

    def is_bought(self, key: Key) -> bool:
        """By this run, and as a plain purchase."""
        sources = self.network.of(*key)
        return bool(sources) and all(s.kind == "buy" and not s.ordered_by for s in sources)

    def is_left_to_kept_plan(self, key: Key) -> bool:
        return key in self.kept and not self.is_bought(key)

    def fixed_orders(self) -> BaseModel:
        """The manufacturing orders that stay, and start within the horizon."""
        planner = self.planner
        orders = (
            claim.move.raw_material_production_id
            for (_product, warehouse), claims in self.graph.flows.claims.items()
            for claim in claims
            if warehouse in planner.warehouses and claim.day <= planner.last_day
        )
        return self.env["mrp.production"].union(*orders)

    def _classify(self, node: Node) -> None:
        key = (node.product, node.warehouse)
        if not (node.forecast or node.needs):
            return
        if key not in self.kept and self._is_supported(node):
            self.made.append(node)
            return
        short = self._shortfalls(node)
        if self.is_bought(key):  # Open moves with no terms are the model's `requirements`.
            short = [n for n in short if not n.flow or _has_terms(n, node.product)]
        if not short:
            return
        if self.is_left_to_kept_plan(key) or (key in self.kept and all(map(is_forecast, short))):
            self._note(node, short, kept_plan_cause(self.env))
        elif not node.sources:
            self._note_unsourced(node, short)
        elif node.sources[0].kind != "buy" or not node.sources[0].ordered_by:
            self.unsupported.append(node)

    def _classify_pin(self, pin: Pin) -> None:
        """The procurement model has no pins."""
        if self.is_left_to_kept_plan(pin.key) or not self.graph.is_drafted(pin.key):
            row = pin_rows.basis_row(self.graph, pin)
            self.uncovered += from_pin(row, 0.0, "note", kept_plan_cause(self.env))
        elif (node := self.graph.nodes[pin.key]) not in self.unsupported:
            self.unsupported.append(node)

    def _is_supported(self, node: Node) -> bool:
        """One level on one work centre, for customers who take any goods that still sell."""
        product, source = node.product, next(iter(node.sources), None)
        if not (source and source.kind == "make" and source.recipe) or source.ordered_by:
            return False
        recipe = source.recipe
        parts = [part for part, each in recipe.components.items() if each]
        return product.perish_is_perishable and not (
            len(node.sources) > 1
            or len(recipe.operations) > 1
            or recipe.byproducts
            or recipe.batch_size
            or recipe.block.min_lot
            or (recipe.lead_days and parts)
            or not all(self._is_material(part, node) for part in parts)
            or any(need.is_component or _has_terms(need, product) for need in node.needs)
            or any(need.max_age is not None for need in self._forecast(node))
        )

    def _is_material(self, part: BaseModel, user: Node) -> bool:
        key = (part, user.warehouse)
        node = self.graph.nodes.get(key)
        if sets_age(part, user.product) or (node and node.forecast):
            return key in self.network.replenished
        return all(s.kind == "buy" or s.ordered_by == "policy" for s in self.network.of(*key))

    def _forecast(self, node: Node) -> list[FirmNeed]:
        classes = self.classes.rows(node.product, node.warehouse) if node.forecast else []
        return forecast_needs(node.forecast, classes)

    def _shortfalls(self, node: Node) -> list[FirmNeed]:
        days = self.graph.demand.days[node.product, node.warehouse]
        spreads = {day: days[day].spread for day in node.forecast}
        short = shortfalls(node.supply, node.needs, self._forecast(node))
        return list(significant(short, node.forecast, spreads))

    def _note_unsourced(self, node: Node, short: list[FirmNeed]) -> None:
        """What is only a component, and was never made, is left to the note on materials."""
        product = node.product
        if not (product.perish_limiting or self.network.has_bill(product)):
            short = [need for need in short if not need.is_component]
        self._note(node, short, self.env._("no bill, vendor or route supplies it"))

    def _note(self, node: Node, short: list[FirmNeed], cause: str) -> None:
        for need in short:
            found = entry(node.id, need.day, need.quantity, "note", cause)
            self.uncovered.append(found | {"forecast": is_forecast(need)})


def significant(
    short: list[FirmNeed], forecast: dict[date, float], spreads: dict[date, float]
) -> Iterator[FirmNeed]:
    """No plan covers all of an uncertain forecast, so its day counts only if most is missing."""
    missing: dict[date, float] = defaultdict(float)
    for need in short:
        if is_forecast(need):
            missing[need.day] += need.quantity
        elif round(need.quantity, 3):
            yield need
    for day, quantity in missing.items():
        if quantity > forecast[day] * (UNCERTAIN_SLACK if spreads[day] else CERTAIN_SLACK):
            yield FirmNeed(day, quantity, "")


def kept_plan_cause(env: Environment) -> str:
    return env._("the production plan that is kept leaves it out, so plan production again")


def with_kept_plan(run: BaseModel) -> BaseModel:
    """The run, in an environment in which a kept plan's drafts cannot be replaced."""
    return run.with_context(perish_keep_plan=run.keep_plan)


def kept_keys(planner: Planner) -> set[Key]:
    """What a production plan's open orders make, move or buy, if that plan is to be kept."""
    if not planner.run.keep_plan:
        return set()
    planned = Domain("perish_run_id.kind", "=", "production")
    ours = Domain("company_id", "=", planner.run.company_id.id)
    moves = planner.env["stock.move"].search(
        ours
        & Domain("state", "not in", ("done", "cancel"))
        & (
            Domain("production_id", "any", planned)
            | Domain("purchase_line_id.order_id", "any", planned)
            | (Domain("picking_id", "any", planned) & Domain("move_dest_ids", "=", False))
        )
    )
    lines = planner.env["purchase.order.line"].search(
        ours & Domain("state", "in", RFQ_STATES) & Domain("order_id", "any", planned)
    )
    return {(move.product_id, warehouse_of(move.location_dest_id)) for move in moves} | {
        (line.product_id, line._perish_warehouse()) for line in lines
    }


def _has_terms(need: FirmNeed, product: BaseModel) -> bool:
    """Whether it refuses some of the product's sellable goods."""
    if need.subtype and len(product.perish_subtype_ids) > 1:
        return True
    return need.max_age is not None and need.max_age < product._perish_last_age()
