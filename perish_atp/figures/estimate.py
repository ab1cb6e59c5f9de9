from datetime import timedelta

from odoo.models import BaseModel

from .base import Figure, chart, day_labels, series


def history_and_estimate(row: BaseModel) -> Figure:
    env, run, days = row.env, row.run_id, row.days
    past = [None] * len(days["sold"])
    estimate = list(zip(days["mean"], days["sd"], strict=True))
    low, high = [max(mean - sd, 0) for mean, sd in estimate], [mean + sd for mean, sd in estimate]
    shown = [
        series(env._("Sold"), days["sold"], "bar", "muted"),
        series(env._("Estimate"), past + days["mean"], "line", "main"),
        series(env._("Less its spread"), past + low, "dashed", "main"),
        series(env._("Plus its spread"), past + high, "dashed", "main"),
    ]
    if any(days["current"]):
        shown.append(series(env._("Forecast now"), past + days["current"], "points", "other"))
    labels = day_labels(env, run.first_day - timedelta(len(past)), len(past) + run.horizon)
    return chart(env._("Sales and estimate"), labels, *shown, unit=row.uom_id.name, wide=True)
