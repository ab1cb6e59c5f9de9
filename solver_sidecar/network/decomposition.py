"""Splits a request into networks that share no product, line or block, and joins their plans."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from solver_sidecar.network.plan import NetworkPlan, Outcome
from solver_sidecar.network.schema import NetworkRequest
from solver_sidecar.solving.disjoint_sets import DisjointSets

FIELDS = ("lines", "blocks", "products", "sources", "drafts", "pins")


def independent_parts(request: NetworkRequest) -> list[NetworkRequest]:
    """The connected components that have a product, the largest first."""
    groups = DisjointSets()
    for block in request.blocks:
        groups.join(_nodes("blocks", [block.id]) + _nodes("lines", [block.line]))
    for source in request.sources:
        products = _nodes("products", [*source.upstream, *(row.product for row in source.yields)])
        lines = _nodes("lines", (row.line for row in source.operations))
        groups.join([f"sources:{source.id}", *products, *lines, *_nodes("blocks", [source.block])])
    parts: dict[str, dict[str, list[object]]] = defaultdict(lambda: {name: [] for name in FIELDS})
    for name in FIELDS:
        for row in getattr(request, name):
            if name == "pins":
                node = f"products:{row.product}"
            else:
                node = f"sources:{row.source}" if name == "drafts" else f"{name}:{row.id}"
            parts[groups.find(node)][name].append(row)
    requests = [request.model_copy(update=rows) for rows in parts.values() if rows["products"]]
    return sorted(requests, key=lambda part: -len(part.sources))


def _nodes(field: str, ids: Iterable[str | None]) -> list[str]:
    """Ids are unique only within their field."""
    return [f"{field}:{id_}" for id_ in ids if id_]


def joined(outcomes: Sequence[Outcome]) -> Outcome:
    plan = NetworkPlan({}, [], {})
    for outcome in outcomes:
        plan.lots.update(outcome.plan.lots)
        plan.flows.extend(outcome.plan.flows)
        plan.unplanned.update(outcome.plan.unplanned)
        plan.estimates.update(outcome.plan.estimates)
    gaps = [outcome.gap for outcome in outcomes if outcome.gap is not None]
    by_mip = all(outcome.solved_by == "mip" for outcome in outcomes)
    gap = sum(gaps) if len(gaps) == len(outcomes) else None
    return Outcome(plan, gap, "mip" if by_mip else "heuristic")
