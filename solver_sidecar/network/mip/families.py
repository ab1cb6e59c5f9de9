"""Product families, the subproblems of kernel search and fix-and-optimise.

A family is a product with demand or a pin, in all its warehouses, with all that it is made from.
"""

from collections.abc import Callable, Iterable

from solver_sidecar.formats.schema import ZERO_TOLERANCE
from solver_sidecar.network.costs import main_yield
from solver_sidecar.network.graph import Network
from solver_sidecar.network.needs import Needs

Family = tuple[str, ...]


def pinned_products(network: Network) -> set[str]:
    return {name for (name, _period), quantity in network.pins.items() if quantity}


def families_of(network: Network, needs: Needs) -> list[Family]:
    """In order of falling margin for each unit of time on the lines."""
    families: dict[frozenset[str], Family] = {}
    pinned = pinned_products(network)
    wanted = (name for name in needs if needs[name] or name in pinned)
    for name in sorted(wanted, key=lambda name: -_margin_rate(network, name)):
        members = _closure([name], lambda n: _neighbours_by_transfer(network, n))
        members = _closure(members, lambda n: _upstream(network, n))
        families.setdefault(frozenset(members), tuple(members))
    return list(families.values())


def _margin_rate(network: Network, name: str) -> float:
    costs, sources = network.costs[name], network.sources[name]
    while sources and sources[0].origin:
        sources = network.sources[sources[0].origin]
    times = [sum(row.unit_time for row in s.operations) / main_yield(s) for s in sources]
    return (costs.value - costs.unit) / (min(times, default=0.0) + ZERO_TOLERANCE)


def _neighbours_by_transfer(network: Network, name: str) -> list[str]:
    sources = (*network.sources[name], *network.used_by[name])
    return [end for source in sources if source.origin for end in (source.origin, source.product)]


def _upstream(network: Network, name: str) -> list[str]:
    return [part for s in network.yielded_by[name] for part in (s.product, *s.upstream)]


def _closure(start: Iterable[str], step: Callable[[str], Iterable[str]]) -> list[str]:
    """The products that can be reached, breadth first."""
    found = list(start)
    seen = set(found)
    for node in found:
        new = [other for other in dict.fromkeys(step(node)) if other not in seen]
        seen.update(new)
        found += new
    return found
