"""A plan that is empty for want of data or time does not speak against earlier drafts."""

from collections.abc import Mapping
from typing import Any

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ..network.graph import Graph

NOTHING_TO_PLAN = ("no_demand", "no_source")


def has_demand(graph: Graph) -> bool:
    """Also demand that is promised already, and so is not in the request."""
    planner = graph.planner
    return bool(graph.nodes) or any(
        own.forecast or own.ordered
        for (_product, warehouse), days in graph.demand.days.items()
        for day, own in days.items()
        if warehouse in planner.warehouses and day <= planner.last_day
    )


def refuse_if_cut_off(run: BaseModel, result: Mapping[str, Any], has_orders: bool) -> None:
    if result.get("stopped") and result["status"] != "optimal" and not has_orders:
        raise UserError(
            run.env._("The solver was stopped before it had a plan. Give the run more time.")
        )


def cause_of(run: BaseModel) -> str:
    return str((run.expectations or {}).get("empty", ""))


def remark(run: BaseModel) -> str | bool:
    env = run.env
    why = {
        "no_demand": env._("There is no forecast and no open demand in these days."),
        "no_source": env._("No bill of materials, vendor or route supplies the demand."),
        "unproven": env._("The solver found nothing to order for the open demand."),
    }.get(cause_of(run))
    return bool(why) and f"{why} {env._('Earlier drafts stay as they are.')}"
