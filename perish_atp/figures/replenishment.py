from collections.abc import Iterator, Mapping, Sequence
from math import floor
from typing import Any

from odoo.api import Environment
from odoo.models import BaseModel

from ..promising import wording
from .base import Figure, chart, day_labels, money, percent, quantity, series, stock_by_age, table


def schedule(row: BaseModel) -> list[Figure]:
    env, run, unit = row.env, row.run_id, row.uom_id.name
    labels = day_labels(env, run.first_day, run.horizon)
    stock = row.plan["simulated"]["stock"]
    by_age = {
        age: [day[age] if age < len(day) else 0.0 for day in stock]
        for age in range(max(map(len, stock)))
    }
    held = {age: days for age, days in by_age.items() if any(days)}
    return [
        _levels(row, labels),
        _service(row, labels),
        stock_by_age(env, labels, held, unit),
        _order_days(row),
        _rules(row),
    ]


def compared(plan: Mapping[str, Any]) -> list[Figure]:
    """The schedule's figures and then each rule's, with service over the same days for all."""
    simulated, left_out = plan["simulated"], _left_out(plan)
    worst = min(share for n, share in enumerate(simulated["service"], 1) if n not in left_out)
    return [
        {**each, "fill_rate": each.get("reachable_fill_rate", each["fill_rate"])}
        for each in ({**simulated, "worst_service": worst}, *plan["baselines"])
    ]


def _left_out(plan: Mapping[str, Any]) -> list[int]:
    """The periods that no order can reach. An older result lists those that miss the target."""
    rows = plan.get("unreachable", plan["unmet_targets"])
    periods = [row["period"] for row in rows if row["cause"] != "too_few_runs"]
    return periods if len(periods) < len(plan["simulated"]["service"]) else []


def _levels(row: BaseModel, labels: Sequence[str]) -> Figure:
    env, orders = row.env, {order["period"]: order for order in row.plan["orders"]}

    def by_day(name: str) -> Iterator[float | None]:
        return (orders.get(period, {}).get(name) for period in range(1, len(labels) + 1))

    return chart(
        env._("Levels and orders"),
        labels,
        series(env._("Order up to"), by_day("up_to"), "points", "good"),
        series(env._("Expected order"), by_day("expected_quantity"), "bar", "main"),
        series(env._("Demand"), row.plan["demand"], "dashed", "other"),
        unit=row.uom_id.name,
    )


def _service(row: BaseModel, labels: Sequence[str]) -> Figure:
    env, service = row.env, [100 * share for share in row.plan["simulated"]["service"]]
    shown = [series(env._("In stock"), service, "line", "main")]
    if row.target_kind == "service_level":
        shown.append(series(env._("Target"), [100 * row.target] * len(labels), "dashed", "bad"))
    y_min = max(10 * floor(min(*service, 100 * row.target) / 10 - 0.2), 0)
    title = env._("Chance of being in stock all day")
    return chart(title, labels, *shown, unit="%", y_min=y_min, y_max=100)


def _order_days(row: BaseModel) -> Figure:
    env = row.env
    days = (env._("Order on"), env._("Arrives"), env._("Lasts until"))
    columns = (*days, env._("Level"), env._("Expected order"))
    rows = (
        (
            *(wording.day(env, row._day(order[n])) for n in ("period", "arrives", "covers_to")),
            *(quantity(env, order[name]) for name in ("up_to", "expected_quantity")),
        )
        for order in row.plan["orders"]
    )
    return table(env._("Order days"), columns, rows, note=row.note or "")


def _rules(row: BaseModel) -> Figure:
    env, simulated = row.env, row.plan["simulated"]
    own, *others = compared(row.plan)
    rules = [(env._("This schedule"), own), *((_rule_name(env, rule), rule) for rule in others)]
    columns = ("", env._("Worst day"), env._("Demand met"), env._("Waste"), env._("Cost"))
    rows = (
        (
            name,
            percent(env, rule["worst_service"]),
            percent(env, rule["fill_rate"]),
            f"{quantity(env, rule['waste'])} {row.uom_id.name}",
            f"{money(row, rule['cost'])} ± {money(row, rule['cost_interval'][1] - rule['cost'])}",
        )
        for name, rule in rules
    )
    note = env._(
        "Means over %s simulated runs of these days, with the cost's 95%% interval.",
        wording.number(env, simulated["runs"]),
    )
    if left_out := _left_out(row.plan):
        note += " " + env._(
            "Service is compared without %(days)s, which no order can reach. The lowest chance "
            "of being in stock then is %(chance)s.",
            days=", ".join(wording.day(env, row._day(period)) for period in left_out),
            chance=percent(env, min(simulated["service"][period - 1] for period in left_out)),
        )
    return table(env._("Beside the best fixed rules"), columns, rows, note=note, wide=True)


def _rule_name(env: Environment, rule: Figure) -> str:
    days = rule["review"]
    if rule["rule"] == "RS":
        level = quantity(env, rule["level"])
        name = env._("Up to %(level)s every %(days)s d", level=level, days=days)
    else:
        size = quantity(env, rule["quantity"])
        name = env._("%(quantity)s every %(days)s d", quantity=size, days=days)
    return name if rule["meets_target"] else env._("%s (misses the target)", name)
