"""Records to a network request.

Promises and reservations are tied to their sublots, so they are taken off the supply rather than
sent as demand.
"""

from datetime import date
from functools import cache

from ...promising import wording
from ..base import Json, Planner, solver_id
from ..schema import network as schema
from ..shifts import working_minutes
from . import pin_rows
from .flows import Replaced
from .graph import Graph
from .node import Node
from .product_rows import ProductRows
from .source_rows import SourceRows
from .sources import Network


class NetworkRequest:
    """`buys` says whether the run writes requests for quotation. See `Source.is_drafted`."""

    def __init__(self, planner: Planner, replaced: Replaced, buys: bool = False) -> None:
        self.planner, self.run, self.env = planner, planner.run, planner.env
        self.network = Network(self.run.company_id)
        self.graph = Graph(planner, self.network, replaced, buys)
        self.nodes, self.notes = self.graph.nodes, self.graph.notes
        self.sources = {source.id: source for source in self.graph.sources}
        self.source_rows = SourceRows(self.graph)
        self._firm = {
            node.id: sum(need.quantity for need in node.needs if not need.is_component)
            for node in self.nodes.values()
        }
        self._time_components()
        for node in self.nodes.values():
            self._drop_impossible(node)
            self._backorder(node)
            self._ignore_stock_if_made_to_order(node)

    def build(self) -> schema.Request:
        company, products = self.run.company_id, ProductRows(self.graph)
        sources = list(map(self.source_rows.row, self.sources.values()))
        request: schema.Request = {
            "periods": self.run.horizon,
            "lot_choice": "freshest" if company.perish_policy == "freshest" else "oldest",
            "picking": self.run.picking,
            "promise_from": company.perish_promise_from or "supply",
            "lines": list(self.source_rows.workcenters()),
            "blocks": list(self.source_rows.blocks.values()),
            "products": list(map(products.row, self.nodes.values())),
            "sources": sources,
        }
        if pins := list(pin_rows.request_rows(self.graph)):  # An older sidecar refuses the key.
            request["pins"] = pins
        return request

    def basis(self) -> Json:
        """By node, the firm demand that is not for components, and each firm row's document."""
        return {
            "firm": self._firm,
            "forecast_factors": {solver_id(*k): f for k, f in self.graph.forecast_factors.items()},
            "documents": {n.id: [need.document for need in n.needs] for n in self.nodes.values()},
            "working_minutes": working_minutes(self.source_rows.zones, self.planner.days),
            "pins": [pin_rows.basis_row(self.graph, pin) for pin in self.graph.pins],
        }

    def _time_components(self) -> None:
        """Tell each component when work that uses it can begin, and net its supply by that."""
        for source in self.sources.values():
            starts = dict(self.source_rows.starts(source)) if source.recipe else {}
            for key in self.graph.upstream(source):
                begins = self.nodes[key].work_begins
                begins |= {day: min(at, begins.get(day, at)) for day, at in starts.items()}
        for node in self.nodes.values():
            node.net_by_the_hour()

    def _drop_impossible(self, node: Node) -> None:
        for need in node.needs:
            if need.subtype and not need.subtype.active:
                cause = self.env._("%s asks for a subtype that is archived", need.document)
            elif need.max_age is not None and need.max_age < 0:
                cause = self.env._(
                    "%s asks for more days left than fresh goods have", need.document
                )
            else:
                continue
            self.graph.note(node, need.day, need.quantity, cause)
            need.quantity = 0.0

    def _backorder(self, node: Node) -> None:
        def first_ready(for_component: bool) -> date:
            days = (self.source_rows.first_ready(s, for_component) for s in node.sources)
            return min(days, default=date.max)

        for need, day in node.backorder(cache(first_ready), self.planner.last_day):
            cause = self.env._(
                "%(document)s cannot have it before %(day)s",
                document=need.document or self.env._("Negative stock"),
                day=wording.day(self.env, day),
            )
            self.graph.note(node, need.day, need.quantity, cause)

    def _ignore_stock_if_made_to_order(self, node: Node) -> None:
        """Odoo orders such a component in full, so its own components are needed in full."""
        if node.sources and not (node.needs or node.forecast):
            method = self.network.routes.procure_method(node.product, node.warehouse)
            if method == "make_to_order":
                node.supply = []
