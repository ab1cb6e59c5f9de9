"""The figures of a production proposal, and of two side by side."""

from collections.abc import Iterator
from datetime import timedelta
from statistics import fmean

from odoo.models import BaseModel

from ..promising import wording
from . import base
from .base import Figure, chart, day_labels, money, percent, quantity, series, stock_by_age, table

TOTALS = ("income", "end_value", "making_cost", "waste_cost", "profit")
BY_PRODUCT = ("demand", "made", "sales", "waste", "shortage")


def workcenter_load(run: BaseModel) -> list[Figure]:
    """For the released field `load_figures`. The form shows the load in its grid."""
    env, loads = run.env, run.expectations["lines"]
    labels = day_labels(env, run.first_day, run.horizon)
    figures = []
    for workcenter in env["mrp.workcenter"].browse(map(int, loads)).exists().sorted():
        hours = {
            name: [m / 60 for m in minutes] for name, minutes in loads[str(workcenter.id)].items()
        }
        shown = (
            series(env._("Other orders"), hours["others"], "bar", "muted"),
            series(env._("This plan"), hours["planned"], "bar", "main"),
            series(env._("Working hours"), hours["working"], "dashed", "other"),
        )
        figures.append(chart(workcenter.name, labels, *shown, unit=env._("hours"), stacked=True))
    return figures


def scenarios(run: BaseModel) -> list[Figure]:
    env, outcomes = run.env, run.expectations["scenarios"]
    title, names, note = _scenario_words(run, len(outcomes))
    demand, mean = (fmean(outcome[name] for outcome in outcomes) for name in ("demand", "profit"))
    changes = [outcome["demand"] / demand - 1 if demand else 0.0 for outcome in outcomes]
    # The solver's profits allow for what order entry adds, but bear a token cost of holding.
    profits = [run.profit + outcome["profit"] - mean for outcome in outcomes]
    rows = [
        (
            name,
            _signed(percent(env, round(change, 3) + 0), round(change, 3)),
            percent(env, outcome["sales"] / outcome["demand"] if outcome["demand"] else 1.0),
            money(run, outcome["revenue"]),
            money(run, outcome["spoilage_cost"]),
            money(run, profit),
        )
        for name, change, outcome, profit in zip(names, changes, outcomes, profits, strict=True)
    ]
    income, waste, profit = env._("Income"), env._("Waste"), env._("Profit")
    return [
        chart(
            title,
            names,
            series(income, (outcome["revenue"] for outcome in outcomes), "bar", "main"),
            series(waste, (outcome["spoilage_cost"] for outcome in outcomes), "bar", "bad"),
            series(profit, profits, "bar", "good"),
            unit=run.currency_id.symbol,
        ),
        table(
            env._("In figures"),
            ("", env._("Demand"), env._("Demand met"), income, waste, profit),
            rows,
            note=note,
        ),
    ]


def outlook(row: BaseModel) -> list[Figure]:
    """For the outlook's released field `figures`. The form shows these days in its grid."""
    env, run, days, unit = row.env, row.run_id, row.days, row.uom_id.name
    labels = day_labels(env, run.first_day, run.horizon)
    flows = chart(
        env._("Expected sales and waste"),
        labels,
        series(env._("Sales"), days["sales"], "bar", "main"),
        series(env._("Waste"), days["spoilage"], "bar", "bad"),
        series(env._("Demand"), days["demand"], "dashed", "other"),
        unit=unit,
        stacked=True,
    )
    by_age = {int(age): stock for age, stock in days["stock"].items()}
    return [flows, stock_by_age(env, labels, by_age, unit)]


def comparison(other: BaseModel, run: BaseModel) -> list[Figure]:
    env = run.env
    columns = ("", other.name, run.name, env._("Difference"))
    labels = run.outlook_ids.fields_get(BY_PRODUCT, ["string"])
    products = (env._("Product"), *(labels[name]["string"] for name in BY_PRODUCT))
    return [
        table(env._("In all"), columns, _totals(other, run)),
        _hours(other, run),
        table(
            env._("By product, from %(other)s to %(run)s", other=other.name, run=run.name),
            products,
            _products(other, run),
            wide=True,
        ),
    ]


def _scenario_words(run: BaseModel, count: int) -> tuple[str, list[str], str]:
    """The title, the scenarios' names and a note."""
    env = run.env
    title = env._("If demand turns out low or high")
    if count == 1:
        note = env._("Give forecasts a spread to see low and high demand too.")
        return title, [env._("Expected demand")], note
    if run.solver_model != "network":  # The first release's scenarios take turns at being high.
        names = [env._("Scenario %s", number + 1) for number in range(count)]
        note = env._("Each scenario has high demand on some days, and low demand on others.")
        return env._("If demand varies"), names, note
    note = env._(
        "The plan is the same in each. Low demand is lower, and high demand higher, for every "
        "product on every day, by as much as the forecasts' spread makes likely."
    )
    return title, [env._("Low demand"), env._("Middle demand"), env._("High demand")], note


def _totals(other: BaseModel, run: BaseModel) -> Iterator[tuple[str, ...]]:
    env, labels = run.env, run.fields_get([*TOTALS, "demand_change"], ["string"])
    changes = [_signed(percent(env, r.demand_change), r.demand_change) for r in (other, run)]
    yield (labels["demand_change"]["string"], *changes, "")
    yield (env._("Days planned"), _span(other), _span(run), "")
    for name in TOTALS:
        difference = run.currency_id.round(run[name] - other[name])
        amounts = (money(run, other[name]), money(run, run[name]))
        yield (labels[name]["string"], *amounts, _signed(money(run, difference), difference))


def _hours(other: BaseModel, run: BaseModel) -> Figure:
    env, first = run.env, min(other.first_day, run.first_day)
    count = max((one.first_day - first).days + one.horizon for one in (other, run))
    hours = [base.daily_totals(one.production_ids, "hours", first, count) for one in (other, run)]
    return chart(
        env._("Work on all lines"),
        day_labels(env, first, count),
        series(other.name, hours[0], "bar", "muted"),
        series(run.name, hours[1], "bar", "main"),
        unit=env._("hours"),
    )


def _products(other: BaseModel, run: BaseModel) -> Iterator[tuple[str, ...]]:
    env, both = run.env, other.outlook_ids | run.outlook_ids
    by_product = both.grouped(lambda row: (row.product_id, row.warehouse_id))
    for (product, warehouse), rows in by_product.items():
        before, after = rows & other.outlook_ids, rows & run.outlook_ids
        place = f", {warehouse.name}" if len(both.warehouse_id) > 1 else ""
        cells = (f"{quantity(env, before[n])} → {quantity(env, after[n])}" for n in BY_PRODUCT)
        yield (f"{product.display_name}{place} ({product.uom_id.name})", *cells)


def _span(run: BaseModel) -> str:
    last = run.first_day + timedelta(run.horizon - 1)
    return f"{wording.day(run.env, run.first_day)} – {wording.day(run.env, last)}"


def _signed(text: str, value: float) -> str:
    return f"+{text}" if value > 0 else text
