"""Splits a request into networks that share no product, line or block, and joins their plans."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from solver_sidecar.network.plan import NetworkPlan, Outcome
from solver_sidecar.network.schema import NetworkRequest

Node = TypeVar("Node", bound=Hashable)


def closure(start: Iterable[Node], step: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """All that can be reached, breadth first."""
    found = list(start)
    seen = set(found)
    for node in found:
        new = [other for other in dict.fromkeys(step(node)) if other not in seen]
        seen.update(new)
        found += new
    return found


def independent_parts(request: NetworkRequest) -> list[NetworkRequest]:
    """The largest first."""
    links: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)

    def link(node: tuple[str, str], kind: str, names: Iterable[str | None]) -> None:
        for name in filter(None, names):
            links[node].append((kind, name))
            links[kind, name].append(node)

    for block in request.blocks:
        link(("blocks", block.id), "lines", [block.line])
    for source in request.sources:
        node = "sources", source.id
        link(node, "products", [*source.upstream, *(row.product for row in source.yields)])
        link(node, "lines", (row.line for row in source.operations))
        link(node, "blocks", [source.block])
    part_of: dict[tuple[str, str], str] = {}
    for product in request.products:
        if (node := ("products", product.id)) not in part_of:
            part_of |= dict.fromkeys(closure([node], links.__getitem__), product.id)
    fields = ("lines", "blocks", "products", "sources", "drafts", "pins")
    parts: dict[str, dict[str, list[object]]] = defaultdict(lambda: {name: [] for name in fields})
    for name in fields:
        for row in getattr(request, name):
            if name == "pins":
                node = "products", row.product
            else:
                node = ("sources", row.source) if name == "drafts" else (name, row.id)
            if node in part_of:
                parts[part_of[node]][name].append(row)
    requests = [request.model_copy(update=rows) for rows in parts.values()]
    return sorted(requests, key=lambda part: -len(part.sources))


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
