"""The demand and the pins that a plan does not meet: stored with causes, and put into words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from odoo.api import Environment
from odoo.models import BaseModel

from ...promising import wording
from ..base import Json, Planner, parse_solver_id, solver_id
from ..network.notes import Note
from ..network.sources import Network
from ..orders.proposal import figure_step
from ..schema import network as schema


def from_note(note: Note) -> Json:
    node = solver_id(note.product, note.warehouse)
    return entry(node, note.day, note.quantity, "note", note.cause)


def from_result(planner: Planner, network: Network, result: schema.Result) -> Iterator[Json]:
    yield from _from_pins(planner, result)
    not_bought = planner.env._("it is bought, and this plan does not buy")
    for row in result["shortages"]:
        node, day = row["product"], planner.day(row["period"])
        found = entry(node, day, row["quantity"], row["cause"], row["detail"])
        if row["cause"] == "no_source" and not planner.run.include_purchases:
            product, warehouse = parse_solver_id(planner.env["product.product"], node)
            if product and warehouse and _is_bought(network, product, warehouse):
                found |= {"cause": "note", "detail": not_bought}
        yield found | {"forecast": row["firm"] is None}


def from_pin(pin: Json, proposed: float, cause: str, detail: str | None) -> Iterator[Json]:
    """An entry unless the plan keeps to the pin, which is a row of the basis."""
    planned = pin["ordered"] + proposed
    if round(missing := pin["quantity"] - planned, 4):
        why = ("note", pin["obstacle"]) if pin["obstacle"] else (cause, detail)
        found = entry(pin["node"], date.fromisoformat(pin["day"]), max(missing, 0.0), *why)
        yield found | {"pinned": pin["quantity"], "planned": planned}


def entry(node: str, day: date, quantity: float, cause: str, detail: str | None = None) -> Json:
    return {"node": node, "day": str(day), "quantity": quantity, "cause": cause, "detail": detail}


def describe(run: BaseModel, entries: Iterable[Json]) -> str:
    """A line for each pin, then for each product and cause with its days, forecasts last."""
    env, entries = run.env, list(entries)
    groups: dict[tuple[bool, str, str, str], list[Json]] = defaultdict(list)
    for row in (row for row in entries if "pinned" not in row):
        key = row.get("forecast", False), row["node"], row["cause"], row["detail"] or ""
        groups[key].append(row)
    has_several = has_several_warehouses(run)
    lines = list(_pin_lines(env, [row for row in entries if "pinned" in row], has_several))
    for (is_forecast, node, cause, detail), rows in sorted(groups.items()):
        product, warehouse = parse_solver_id(env["product.product"], node)
        quantity, what = sum(row["quantity"] for row in rows), product.display_name
        if not product or (quantity and product.uom_id.is_zero(quantity)):
            continue
        if is_forecast and (step := figure_step(quantity)):  # It is only an estimate.
            quantity = round(quantity / step) * step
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


def has_several_warehouses(run: BaseModel) -> bool:
    ours = [("company_id", "=", run.company_id.id)]
    return run.env["stock.warehouse"].search_count(ours, limit=2) > 1


def _from_pins(planner: Planner, result: schema.Result) -> Iterator[Json]:
    """By the proposal's rows, so that what rounding has cut is named too."""
    run, proposed = planner.run, defaultdict[tuple[str, str], float](float)
    pins = run.basis.get("pins", ())
    for row in (*run.production_ids, *run.purchase_ids, *run.transfer_ids) if pins else ():
        proposed[solver_id(row.product_id, row.warehouse_id), str(row.date)] += row.quantity
    missed = {(row["product"], row["period"]): row for row in result.get("missed_pins", ())}
    for pin in pins:
        own, day = missed.get((pin["node"], pin["period"])), date.fromisoformat(pin["day"])
        cause = _pin_cause(planner, own, day) if own else ("rounding", None)
        yield from from_pin(pin, proposed[pin["node"], pin["day"]], *cause)


def _pin_cause(planner: Planner, row: schema.MissedPin, day: date) -> tuple[str, str | None]:
    """For a minimum or a multiple, the detail is that figure."""
    minutes = planner.run.basis["working_minutes"].get(row["detail"])
    if row["cause"] == "capacity" and minutes and not minutes[(day - planner.run.first_day).days]:
        return "closed", row["detail"]
    if row["cause"] not in ("min_lot", "multiple"):
        return row["cause"], row["detail"]
    source = next(source for source in planner.sent["sources"] if source["id"] == row["detail"])
    return row["cause"], str(source[row["cause"]])


def _pin_lines(env: Environment, entries: list[Json], has_several: bool) -> Iterator[str]:
    for row in entries:
        product, warehouse = parse_solver_id(env["product.product"], row["node"])
        if not product:
            continue
        what = product.display_name
        if has_several:
            what = env._("%(goods)s in %(warehouse)s", goods=what, warehouse=warehouse.name)
        yield env._(
            "%(goods)s is pinned at %(pinned)s %(unit)s on %(day)s, but gets %(planned)s: "
            "%(cause)s.",
            goods=what,
            pinned=wording.number(env, row["pinned"]),
            unit=product.uom_id.name,
            day=wording.day(env, date.fromisoformat(row["day"])),
            planned=wording.number(env, row["planned"]),
            cause=_cause(env, row["cause"], row["detail"] or ""),
        )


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
    if cause in ("capacity", "closed") and detail:
        workcenter = env["mrp.workcenter"].browse(int(detail)).exists()
        if cause == "closed":
            return env._("%s is closed on that day", workcenter.name)
        return env._("%s has too little free time", workcenter.name)
    if cause == "min_lot":
        return env._("the vendor's smallest order is %s", wording.number(env, float(detail)))
    if cause == "multiple":
        return env._("it comes only in multiples of %s", wording.number(env, float(detail)))
    return {
        "note": detail,
        "not_allowed": env._("no vendor takes an order for it on that day"),
        "pinned": env._("a pinned quantity leaves too little"),
        "no_source": env._("no active bill of materials, vendor or route supplies it"),
        "too_soon": env._("it cannot be supplied that soon"),
        "too_old": env._("the goods that can be had would be too old"),
        "unprofitable": env._("supplying it would cost more than it earns"),
        "time_limit": env._("the time limit ran out before this product was planned"),
        "rounding": env._("an order for that little more does not fit"),
        "changed": env._("its bill, vendor or route changed while the plan was made"),
    }.get(cause, env._("too little can be supplied"))
