"""Keeps a plan that is empty, for lack of data or of time, from deleting earlier drafts."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

from odoo.exceptions import UserError

from ..base import Planner
from ..network.graph import Graph


def has_demand(graph: Graph) -> bool:
    """Also demand that is promised already, and so is not in the request."""
    planner = graph.planner
    return bool(graph.nodes) or any(
        own.forecast or own.ordered
        for (_product, warehouse), days in graph.demand.days.items()
        for day, own in days.items()
        if warehouse in planner.warehouses and day <= planner.last_day
    )


class EmptyPlanGuard(Planner):
    """A planner stores `why_empty` under `empty` in the run's `expectations` when it proposes."""

    @abstractmethod
    def why_empty(self, result: Any) -> str:
        """`no_demand`, `no_source` or `unproven`, or nothing if the plan may replace drafts."""

    @property
    def empty_cause(self) -> str:
        return str((self.run.expectations or {}).get("empty", ""))

    def quality(self, result: Any) -> str:
        if self.why_empty(result) in ("no_demand", "no_source"):
            return self.env._("Nothing to plan")
        return super().quality(result)

    def remark(self) -> str | bool:
        env = self.env
        why = {
            "no_demand": env._("There is no forecast and no open demand in these days."),
            "no_source": env._("No bill of materials, vendor or route supplies the demand."),
            "unproven": env._("The solver found nothing to order for the open demand."),
        }.get(self.empty_cause)
        return bool(why) and f"{why} {env._('Earlier drafts stay as they are.')}"

    def refuse_if_cut_off(self, result: Mapping[str, Any], has_orders: bool) -> None:
        if result.get("stopped") and result["status"] != "optimal" and not has_orders:
            raise UserError(
                self.env._("The solver was stopped before it had a plan. Give the run more time.")
            )
