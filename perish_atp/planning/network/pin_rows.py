"""Pins in the solver's terms, and what is in their way before it starts."""

from collections.abc import Iterator
from datetime import date, timedelta

from ..base import Json, solver_id
from ..schema import network as schema
from .graph import Graph
from .pins import Pin
from .sources import Source


def request_rows(graph: Graph) -> Iterator[schema.Pin]:
    for pin in graph.pins:
        if _sources(graph, pin) and (period := graph.planner.period(_start(graph, pin))) >= 1:
            yield {"product": solver_id(*pin.key), "period": period, "quantity": pin.rest}


def basis_row(graph: Graph, pin: Pin) -> Json:
    return {
        "node": solver_id(*pin.key),
        "day": str(pin.day),
        "period": graph.planner.period(_start(graph, pin)),
        "quantity": pin.quantity,
        "ordered": pin.ordered,
        "obstacle": _obstacle(graph, pin),
    }


def _sources(graph: Graph, pin: Pin) -> list[Source]:
    node = graph.nodes.get(pin.key)
    return [source for source in node.sources if not source.ordered_by] if node else []


def _start(graph: Graph, pin: Pin) -> date:
    """Goods that are made are pinned on the day on which they are ready."""
    made = (source.lead_days for source in _sources(graph, pin) if source.kind == "make")
    return pin.day - timedelta(next(made, 0))


def _obstacle(graph: Graph, pin: Pin) -> str:
    """A clause in the user's language, or none."""
    env, planner, start = graph.env, graph.planner, _start(graph, pin)
    sources = graph.network.of(*pin.key)
    drafted = [source for source in sources if source.is_drafted(graph.buys)]
    if pin.ordered > pin.quantity:
        return env._("that much is ordered already, and a plan does not change those orders")
    if not sources:
        return env._("no active bill of materials, vendor or route supplies it")
    if sources[0].ordered_by == "policy":
        return env._("its replenishment policy orders it, and a plan does not")
    if sources[0].ordered_by:
        return env._("it is replenished on order, and a plan does not order it")
    if not drafted:
        return env._("it is bought, and this plan does not buy")
    if start < pin.key[1]._perish_today():
        return env._("it cannot be supplied that soon")
    if planner.period(start) <= planner.run.frozen_days:
        return env._("its order would start on a frozen day")
    if all(start + timedelta(source.lead_days) > planner.last_day for source in drafted):
        return env._("it would arrive after the last day planned, so plan further ahead")
    return ""
