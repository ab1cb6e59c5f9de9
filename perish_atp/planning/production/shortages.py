"""The demand that a plan leaves uncovered: stored with its causes, and put into words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from odoo.api import Environment
from odoo.models import BaseModel

from ...promising import wording
from ..base import Json, Planner, parse_solver_id, solver_id
from ..network.request import Note
from ..network.sources import Network
from ..schema import network as schema


def from_note(note: Note) -> Json:
    node = solver_id(note.product, note.warehouse)
    return entry(node, note.day, note.quantity, "note", note.cause)


def from_result(planner: Planner, network: Network, result: schema.Result) -> Iterator[Json]:
    not_bought = planner.env._("it is bought, and this plan does not buy")
    for row in result["shortages"]:
        node, day = row["product"], planner.day(row["period"])
        found = entry(node, day, row["quantity"], row["cause"], row["detail"])
        if row["cause"] == "no_source" and not planner.run.include_purchases:
            product, warehouse = parse_solver_id(planner.env["product.product"], node)
            if product and warehouse and _is_bought(network, product, warehouse):
                found |= {"cause": "note", "detail": not_bought}
        yield found | {"forecast": row["firm"] is None}


def entry(node: str, day: date, quantity: float, cause: str, detail: str | None = None) -> Json:
    return {"node": node, "day": str(day), "quantity": quantity, "cause": cause, "detail": detail}


def describe(run: BaseModel, entries: Iterable[Json]) -> str:
    """A line for each product and cause, with its days. Forecasts come after firm demand."""
    env = run.env
    groups: dict[tuple[bool, str, str, str], list[Json]] = defaultdict(list)
    for row in entries:
        groups[row.get("forecast", False), row["node"], row["cause"], row["detail"] or ""].append(
            row
        )
    has_several = env["stock.warehouse"].search_count([("company_id", "=", run.company_id.id)]) > 1
    lines = []
    for (is_forecast, node, cause, detail), rows in sorted(groups.items()):
        product, warehouse = parse_solver_id(env["product.product"], node)
        quantity, what = sum(row["quantity"] for row in rows), product.display_name
        if not product or (quantity and product.uom_id.is_zero(quantity)):
            continue
        if quantity:
            what = f"{what} ({wording.number(env, quantity)} {product.uom_id.name})"
        if has_several:
            what = env._("%(goods)s in %(warehouse)s", goods=what, warehouse=warehouse.name)
        days = sorted({date.fromisoformat(row["day"]) for row in rows})
        parts = {
            "goods": what,
            "days": ", ".join(wording.day(env, day) for day in days),
            "cause": _cause(env, cause, detail),
        }
        lines.append(
            env._("The forecast for %(goods)s is not covered on %(days)s: %(cause)s.", **parts)
            if is_forecast
            else env._("Demand for %(goods)s is not met on %(days)s: %(cause)s.", **parts)
        )
    return "\n".join(lines)


def _is_bought(network: Network, product: BaseModel, warehouse: BaseModel) -> bool:
    """By the warehouse, or by one that it fetches the goods from."""
    seen = warehouse
    while (sources := network.of(product, warehouse)) and sources[0].origin - seen:
        warehouse = sources[0].origin
        seen |= warehouse
    return any(source.kind == "buy" for source in sources)


def _cause(env: Environment, cause: str, detail: str) -> str:
    if cause == "component" and detail:
        component, warehouse = parse_solver_id(env["product.product"], detail)
        return env._(
            "%(warehouse)s has too little %(component)s that is fresh and there in time",
            warehouse=warehouse.name,
            component=component.display_name,
        )
    if cause == "capacity" and detail:
        workcenter = env["mrp.workcenter"].browse(int(detail)).exists()
        return env._("%s has too little free time", workcenter.name)
    return {
        "note": detail,
        "no_source": env._("no active bill of materials, vendor or route supplies it"),
        "too_soon": env._("it cannot be supplied that soon"),
        "too_old": env._("the goods that can be had would be too old"),
        "unprofitable": env._("supplying it would cost more than it earns"),
        "time_limit": env._("the time limit ran out before this product was planned"),
        "rounding": env._("an order for that little more does not fit"),
        "changed": env._("its bill, vendor or route changed while the plan was made"),
    }.get(cause, env._("too little can be supplied"))
