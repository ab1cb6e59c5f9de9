"""The figures of a procurement proposal."""

from odoo.models import BaseModel

from ..promising import wording
from .base import Figure, chart, day_labels, money, series, table

MAX_VENDORS = 7  # The smaller ones share a colour.


def purchases(run: BaseModel) -> list[Figure]:
    env, rows = run.env, run.purchase_ids.filtered("accepted")
    by_vendor = sorted(rows.grouped("vendor_id").items(), key=lambda item: -_amount(item[1]))
    named = [(vendor.display_name, vendor_rows) for vendor, vendor_rows in by_vendor[:MAX_VENDORS]]
    if rest := by_vendor[MAX_VENDORS:]:
        named.append(
            (env._("Others"), rows.browse().union(*(vendor_rows for _vendor, vendor_rows in rest)))
        )

    def by_day(vendor_rows: BaseModel) -> list[float]:
        amounts = [0.0] * run.horizon
        for row in vendor_rows:
            amounts[(row.date - run.first_day).days] += row.amount
        return amounts

    shown = (series(name, by_day(vendor_rows), "bar", "each") for name, vendor_rows in named)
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


def _amount(rows: BaseModel) -> float:
    return sum(rows.mapped("amount"))
