from odoo.models import BaseModel

from ..promising import wording
from .base import Figure, chart, daily_totals, day_labels, money, series, table

MAX_VENDORS = 7  # The smaller ones share a colour.


def purchases(run: BaseModel) -> list[Figure]:
    env, rows = run.env, run.purchase_ids.filtered("accepted")
    groups = sorted(rows.grouped("vendor_id").values(), key=lambda own: -sum(own.mapped("amount")))
    named = [(own.vendor_id.display_name, own) for own in groups[:MAX_VENDORS]]
    if rest := groups[MAX_VENDORS:]:
        named.append((env._("Others"), rows.browse().union(*rest)))
    shown = (
        series(name, daily_totals(own, "amount", run.first_day, run.horizon), "bar", "each")
        for name, own in named
    )
    labels, unit = day_labels(env, run.first_day, run.horizon), run.currency_id.symbol
    title = env._("Purchases by vendor and day of ordering")
    return [chart(title, labels, *shown, unit=unit, stacked=True, wide=True)] if rows else []


def costs(run: BaseModel) -> list[Figure]:
    env, expected = run.env, run.expectations
    quantiles = expected["cost_quantiles"]
    spread = chart(
        env._("Chance that the cost stays below"),
        [f"{round(100 * step / (len(quantiles) - 1))}%" for step in range(len(quantiles))],
        series(env._("Cost"), quantiles, "line", "main"),
        series(env._("Expected cost"), [run.expected_cost] * len(quantiles), "dashed", "other"),
        unit=run.currency_id.symbol,
        floating=True,
    )
    names = {
        "purchase": env._("Materials"),
        "order": env._("Orders to vendors"),
        "setup": env._("Setups"),
        "production": env._("Making"),
        "holding": env._("Storage and ageing"),
        "disposal": env._("Waste"),
        "shortage": env._("Missed sales"),
    }
    rows = [(name, money(run, expected["costs"][key])) for key, name in names.items()]
    rows.append((env._("In all"), money(run, run.expected_cost)))
    if expected["mean_plan_cost"] is not None:
        rows.append((env._("If planned for the mean"), money(run, expected["mean_plan_cost"])))
    note = expected["evaluated"] > 1 and env._(
        "The mean of %(count)s outcomes of demand that the plan never saw. Its 95%% interval is "
        "%(low)s to %(high)s.",
        count=wording.number(env, expected["evaluated"]),
        low=money(run, expected["interval"][0]),
        high=money(run, expected["interval"][1]),
    )
    return [spread, table(env._("Expected cost"), ("", ""), rows, note=note or "")]
