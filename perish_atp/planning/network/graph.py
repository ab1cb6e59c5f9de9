"""The nodes that a run plans: those with demand or a pin, and all that they come from."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from odoo.models import BaseModel

from ...promising.ledger import Ledger
from ...rules.days import end_of
from ...rules.sublot import TOLERANCE
from ..base import Planner
from ..demand import Demand, Key
from .bias import correct_bias
from .flows import Flows, Replaced, usable_days
from .needs import needs_of, sold_by_moves
from .node import Node
from .notes import Note, on_untracked
from .pins import read_pins
from .sources import Network, Source
from .supply import supply_of


class Graph:
    def __init__(self, planner: Planner, network: Network, replaced: Replaced, buys: bool) -> None:
        self.planner, self.network, self.env, self.buys = planner, network, network.env, buys
        self.flows = Flows(network.warehouses, replaced)
        self.notes: list[Note] = []
        self.nodes: dict[Key, Node] = {}
        run, warehouses = planner.run, network.warehouses
        ours = ("company_id", "in", (False, network.company.id))
        subtypes = self.env["perish.subtype"].search([ours])
        self.ledger = Ledger(
            subtypes,
            warehouses,
            # A draft may name goods that only a replaced order would have made.
            without_moves=self.flows.draft_transfers().ids,
            without_productions=replaced.productions.ids,
        )
        forecasts = self.env["perish.forecast"]._read_group(
            [("warehouse_id", "in", warehouses.ids), ("date", ">=", run.first_day)], ["product_id"]
        )
        sold = subtypes.product_id.union(*(product for (product,) in forecasts))
        last = planner.day(run.horizon + run.cover_days)
        self.demand = Demand(sold, warehouses, run.first_day, last, 1 + run.demand_change)
        self.forecast_factors = correct_bias(planner, self.demand)
        self._read: dict[Key, Node] = {}
        self.pins = read_pins(planner, replaced)
        until = max(end_of(planner.last_day, own._perish_zone()) for own in planner.warehouses)
        moved = self.flows.moved_products(until)
        roots = self._roots(sold | moved.filtered("is_storable"))
        self._expand([*roots, *filter(self.is_drafted, (pin.key for pin in self.pins))])
        self._break_cycles()
        self._drop_unordered_purchases()
        self._note_long_lead_times(sold)
        self._note_untracked(moved.filtered(lambda part: not part.is_storable and part.bom_ids))

    @property
    def sources(self) -> list[Source]:
        return [source for node in self.nodes.values() for source in node.sources]

    def note(self, node: Node, day: date, quantity: float, cause: str) -> None:
        self.notes.append(Note(node.product, node.warehouse, day, round(quantity, 6), cause))

    def is_drafted(self, key: Key) -> bool:
        return any(source.is_drafted(self.buys) for source in self.network.of(*key))

    def inputs(self, source: Source) -> dict[BaseModel, float]:
        """The components that a plan must supply. It assumes that the others are in stock."""
        components = source.recipe.components.items() if source.recipe else ()
        return {part: each for part, each in components if each and self._is_input(part, source)}

    def upstream(self, source: Source) -> list[Key]:
        if source.origin:
            return [(source.product, source.origin)]
        return [(part, source.warehouse) for part in self.inputs(source)]

    @cached_property
    def byproducts(self) -> set[BaseModel]:
        ours = ("company_id", "in", (False, self.network.company.id))
        lines = self.env["mrp.bom.byproduct"].search([ours, ("bom_id.active", "=", True)])
        return set(lines.product_id)

    def _is_input(self, part: BaseModel, source: Source) -> bool:
        sources = self.network.of(part, source.warehouse)
        if not part.is_storable:  # Odoo keeps no stock of it, and makes it only to order.
            return any(own.recipe and own.ordered_by == "odoo" for own in sources)
        if sources or part.perish_limiting or part in self.byproducts:
            return True
        return sets_age(part, source.product) or self.network.has_bill(part)

    def _roots(self, products: BaseModel) -> Iterator[Key]:
        """The nodes of these products that have demand of their own to plan."""
        warehouses = self.planner.warehouses
        self.flows.read(products)
        read = set(products)
        for warehouse in warehouses:
            self.network.prefetch(products, warehouse)
        wanted = dict.fromkeys([*self.demand.days, *self.demand.firm, *self.flows.claims])
        for key in sorted(wanted, key=lambda key: (key[1].id, key[0].id)):
            is_ours = key[1] in warehouses and key not in self.network.replenished
            if is_ours and key[0] in read and self._is_root(self._node(key)):
                yield key

    def _is_root(self, node: Node) -> bool:
        product, sources = node.product, self.network.of(node.product, node.warehouse)
        has_terms = node.needs and product.perish_is_perishable
        if not (node.forecast or has_terms or any(node.shortfalls())):
            return False
        if sources and not self.is_drafted((product, node.warehouse)):
            self._note_unordered(node, sources[0])
            return sources[0].kind != "buy"
        if sources or node.forecast or self.buys or product.perish_limiting:
            return True
        return self.network.has_bill(product) or not all(need.is_component for need in node.needs)

    def _note_unordered(self, node: Node, source: Source) -> None:
        """Demand that looks covered by a source for which this run writes no order."""
        if source.ordered_by:
            cause = self.env._("it is replenished on order, and Odoo has ordered none for this")
            # A draft's turn comes when it is confirmed.
            short = [n for n in node.shortfalls() if not n.flow or n.flow.move.state != "draft"]
        else:
            cause = self.env._("it is bought, and this plan does not buy")
            short = [need for need in node.shortfalls(with_forecast=True) if not need.is_component]
        if short:
            self.note(node, min(n.day for n in short), sum(n.quantity for n in short), cause)

    def _note_long_lead_times(self, sold: BaseModel) -> None:
        """Later demand that no plan of this length will see before it is too late to order."""
        planner, horizon = self.planner, self.planner.run.horizon
        cause = self.env._("its lead time is longer than the days planned, so plan further ahead")
        for product in sold:
            days = [*product.bom_ids.mapped("produce_delay"), *product.seller_ids.mapped("delay")]
            for warehouse in planner.warehouses if max(days, default=0) >= horizon else ():
                key, sources = (product, warehouse), self.network.of(product, warehouse)
                lead = min((s.lead_days for s in sources if s.is_drafted(self.buys)), default=0)
                if lead < horizon:
                    continue
                self.flows.read(product)
                first, last = planner.day(horizon + 1), planner.day(horizon + lead)
                later, node = Demand(product, warehouse, first, last), self._node(key)
                wanted = {
                    day: own.open + later.unserved(key, day)
                    for day, own in sorted(later.days[key].items())
                    if day >= first
                }
                node = replace(node, forecast=node.forecast | wanted)
                if short := [n for n in node.shortfalls(with_forecast=True) if n.day >= first]:
                    self.note(node, short[0].day, sum(need.quantity for need in short), cause)

    def _note_untracked(self, parts: BaseModel) -> None:
        """What open manufacturing orders take of these. The planner names the plan's own lots."""
        if parts:
            self.flows.read(parts)
        for key in ((part, warehouse) for part in parts for warehouse in self.planner.warehouses):
            for claim in self.flows.claims.get(key, ()):
                if claim.move.raw_material_production_id and claim.day <= self.planner.last_day:
                    self.notes += on_untracked(self.network, key, claim.day, claim.quantity)

    def _node(self, key: Key) -> Node:
        if key not in self._read:
            product, days = key[0], self.demand.days[key]
            for flow in sold_by_moves(key, self.flows):
                days[flow.day].ordered += flow.quantity
            # A plan that does not buy cannot tell whether a request for quotation will be sent.
            is_capped = product.perish_limiting and not self.buys
            sources = self.network.of(*key)
            node = self._read[key] = Node(
                *key,
                [s for s in sources if s.kind != "buy" or s.is_drafted(self.buys) or not is_capped],
                supply_of(key, self.flows, self.ledger, count_rfqs=not is_capped),
                needs_of(key, self.demand, self.flows),
                {day: days[day].open for day in self.planner.days if days[day].open},
            )
            if any(source.ordered_by == "odoo" for source in sources):
                node.net_make_to_order()
            last_day = self.planner.last_day
            node.needs = [n for n in node.needs if n.quantity > TOLERANCE and n.day <= last_day]
        return self._read[key]

    def _expand(self, keys: list[Key]) -> None:
        """Level by level, so that each costs the same few queries."""
        while keys := [key for key in dict.fromkeys(keys) if key not in self.nodes]:
            self._prefetch(keys)
            self.flows.read(self.env["product.product"].union(*(product for product, _ in keys)))
            self.nodes |= {key: self._node(key) for key in keys}
            sources = [source for key in keys for source in self.nodes[key].sources]
            recipes = dict.fromkeys(source.recipe for source in sources if source.recipe)
            self._prefetch((part, r.warehouse) for r in recipes for part in r.components)
            keys = [key for source in sources for key in self.upstream(source)]
            keys += [(p, r.warehouse) for r in recipes for p in r.byproducts if p.is_storable]

    def _prefetch(self, keys: Iterable[Key]) -> None:
        keys = list(keys)
        for warehouse in {warehouse for _product, warehouse in keys}:
            ids = [product.id for product, place in keys if place == warehouse]
            self.network.prefetch(self.env["product.product"].browse(ids), warehouse)

    def _drop_unordered_purchases(self) -> None:
        """A plan that does not buy assumes that components are bought, but not goods for sale."""
        used = {part for source in self.sources for part in self.inputs(source)}
        for node in self.nodes.values():
            if node.product not in used and not self.buys:
                node.sources = [s for s in node.sources if s.kind != "buy" or s.ordered_by]

    def _break_cycles(self) -> None:
        while cycle := self._cycle():
            names = " → ".join(f"{product.display_name} ({place.code})" for product, place in cycle)
            cause = self.env._("its bills or routes form a circle: %s", names)
            for node in map(self.nodes.__getitem__, cycle[1:]):
                node.sources = [s for s in node.sources if not set(self.upstream(s)) & set(cycle)]
                days = [*node.forecast, *(need.day for need in node.needs)]
                self.note(node, min(days, default=self.planner.run.first_day), 0.0, cause)

    def _cycle(self) -> list[Key]:
        order: TopologicalSorter[Key] = TopologicalSorter()
        for source in self.sources:
            order.add(source.key, *self.upstream(source))
        try:
            order.prepare()
        except CycleError as error:
            return error.args[1]
        return []


def sets_age(component: BaseModel, product: BaseModel) -> bool:
    """Whether the product may not outlive the component."""
    inherits = product.perish_is_perishable and product.perish_ageing_start == "components"
    return inherits and usable_days(component) is not None
