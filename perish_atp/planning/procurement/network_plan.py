"""A purchase plan for a plant that the procurement model cannot state."""

from odoo.models import BaseModel

from ..base import Json, solver_id
from ..production.planner import NetworkPlanner
from ..schema import network as schema
from .scope import Scope, kept_plan_cause, with_kept_plan

MAX_NAMED = 3


class NetworkPurchasePlanner(NetworkPlanner):
    """A production plan that also buys, and leaves a kept plan's products and drafts alone."""

    def __init__(self, run: BaseModel) -> None:
        super().__init__(with_kept_plan(run))

    def request_for(self, scope: Scope) -> tuple[schema.Request, Json]:
        request, basis = self.request()
        drafted = {draft["source"] for draft in request["drafts"]}
        wanted = {node.id for node in (*scope.made, *scope.unsupported)}
        wanted |= {source["product"] for source in request["sources"] if source["id"] in drafted}
        kept = {solver_id(*key) for key in scope.kept if scope.is_left_to_kept_plan(key)}
        kept -= _with_upstream(wanted, request["sources"])
        request["sources"] = [s for s in request["sources"] if s["product"] not in kept]
        names = list(dict.fromkeys(node.product.display_name for node in scope.unsupported))
        return request, basis | {"kept": sorted(kept), "beyond": names[:MAX_NAMED]}

    def propose(self, result: schema.Result) -> None:
        super().propose(result)
        run, left = self.run, {"cause": "note", "detail": kept_plan_cause(self.env)}
        kept = set(run.basis["kept"])
        run.write(
            {
                "uncovered": [r | left if r["node"] in kept else r for r in run.uncovered or ()],
                "expected_cost": run.making_cost + run.waste_cost,
            }
        )

    def remark(self) -> str | bool:
        return super().remark() or self.env._(
            "The purchase model cannot state all that %s needs, so this was planned like a "
            "production plan with Also Buy.",
            ", ".join(self.run.basis["beyond"]),
        )


def _with_upstream(nodes: set[str], sources: list[schema.Source]) -> set[str]:
    own = [source for source in sources if source["product"] in nodes]
    more = {part["product"] for source in own for part in source.get("inputs", ())}
    more |= {source["origin"] for source in own if "origin" in source}
    return nodes if more <= nodes else _with_upstream(nodes | more, sources)
