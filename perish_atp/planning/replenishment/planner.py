from collections.abc import Iterator

from odoo.exceptions import UserError
from odoo.models import BaseModel

from ...figures.replenishment import compared
from ...promising import wording
from ..base import Json, Planner
from ..orders import manufacturing
from ..schema import replenishment as schema
from .request import ReplenishmentRequest
from .sources import source_of

MAX_POISSON_DISPERSION = 1.5  # The variance over the mean, which is 1 for Poisson demand.


class ReplenishmentPlanner(Planner):
    model = "replenishment"
    sent_products: dict[str, schema.Product]

    def request(self) -> tuple[schema.Request, Json]:
        policies, sources, basis = self.search("perish.replenishment"), [], {}
        for policy in policies:
            basis[policy._solver_id()] = basis_row = {"policy": policy.id, "terms": policy._terms()}
            try:
                sources.append(source_of(policy))
            except UserError as error:  # One product must not hold up the rest.
                basis_row["problem"] = str(error)
        if not basis:
            raise UserError(self.env._("There is no replenishment policy to plan. Add one first."))
        request = ReplenishmentRequest(self, sources, self._production_drafts(policies))
        for source in sources:
            basis[source.policy._solver_id()] |= request.basis(source)
        return request.build(), basis

    def quality(self, result: schema.Result) -> str:
        return self.env._("Checked on simulated demand that the plan never saw")

    def propose(self, result: schema.Result) -> None:
        self.add_rows("perish.run.schedule", self._rows({p["id"]: p for p in result["products"]}))

    def apply(self) -> bool:
        for row in self.run.schedule_ids.filtered(lambda row: row.status == "proposed"):
            row.status = self._outcome(row)
        applied = self.run.schedule_ids.filtered(lambda row: row.status == "applied")
        # A schedule for no demand puts nothing in the drafts' place.
        planned = applied.filtered(lambda row: any(row.plan["demand"]))
        self._production_drafts(planned.policy_id).unlink()
        for row in applied:
            row.policy_id._replace_schedule(self.run, list(row._order_days()))
        self.env.ref("perish_atp.cron_order_due")._trigger()  # Today may be an order day.
        return True

    def _production_drafts(self, policies: BaseModel) -> BaseModel:
        """What production plans drafted for these products before they had a policy."""
        keys = {policy._solver_id() for policy in policies}
        return manufacturing.untouched_drafts(self).filtered(
            lambda order: manufacturing.solver_id_of(order) in keys
        )

    def _rows(self, plans: dict[str, schema.Schedule]) -> Iterator[Json]:
        for key, basis_row in self.run.basis.items():
            policy = self.env["perish.replenishment"].browse(basis_row["policy"])
            if not policy.exists():
                continue
            row = {
                "policy_id": policy.id,
                "product_id": policy.product_id.id,
                "warehouse_id": policy.warehouse_id.id,
            }
            if key in plans:
                yield row | self._figures(self.sent_products[key], plans[key], basis_row)
            else:
                yield row | {"accepted": False, "status": "unplanned", "note": basis_row["problem"]}

    def _figures(self, sent: schema.Product, plan: schema.Schedule, basis_row: Json) -> Json:
        simulated, own = plan["simulated"], compared(plan)[0]
        by_fill_rate = "fill_rate" in sent
        baseline_costs = [rule["cost"] for rule in plan["baselines"] if rule["meets_target"]]
        return {
            "target_kind": "fill_rate" if by_fill_rate else "service_level",
            "target": sent["fill_rate"] if by_fill_rate else sent["service_level"],
            "order_count": len(plan["orders"]),
            "worst_service": own["worst_service"],
            "fill_rate": own["fill_rate"],
            "waste": simulated["waste"],
            "cost": simulated["cost"],
            "saving": min(baseline_costs, default=simulated["cost"]) - simulated["cost"],
            "note": " ".join([*self._warnings(sent, plan), *basis_row.get("notes", ())]),
            "plan": {
                **plan,
                "demand": sent["demand"]["mean"],
                "unforecast": basis_row.get("unforecast", []),
                "share": basis_row.get("share"),
            },
        }

    def _warnings(self, sent: schema.Product, plan: schema.Schedule) -> Iterator[str]:
        env, demand = self.env, sent["demand"]
        if not any(demand["mean"]):
            yield env._("It has no forecast for these days.")
        elif not any(demand["sd"]) and demand["distribution"] != "poisson":
            yield env._("Its forecasts have no spread, so it gets no safety stock.")
        if demand["distribution"] == "poisson" and _is_overdispersed(demand):
            yield env._(
                "Its demand varies more than the policy allows for. Choose "
                "'A few pieces, with peaks' to use the forecasts' spread."
            )
        if plan["effort"] == "rough":
            yield env._("The run had little time for it. A longer limit will lower its cost.")
        if self.run.method == "mip":
            yield env._("The MIP plans for mean waste, so it may miss the target.")
        causes = {
            "lead_time": env._("no order can arrive by then"),
            "closed": env._("no order can be placed whose goods would be good by then"),
            "shelf_life": env._("the goods arrive too old"),
            "too_few_runs": env._("the run had too little time, so raise its time limit"),
        }
        for cause in dict.fromkeys(miss["cause"] for miss in plan["unmet_targets"]):
            days = [self.day(m["period"]) for m in plan["unmet_targets"] if m["cause"] == cause]
            yield env._(
                "The target cannot be met on %(days)s: %(cause)s.",
                days=", ".join(wording.day(env, day) for day in days),
                cause=causes[cause],
            )

    def _outcome(self, row: BaseModel) -> str:
        policy = row.policy_id
        if not row.accepted:
            return "declined"
        if row.warehouse_id._perish_today() > self.last_day:
            raise UserError(self.env._("This schedule lies in the past. Start a new run."))
        basis_row = self.run.basis.get(policy._solver_id(), {})
        newer = policy.run_id and policy.run_id.requested_at > self.run.requested_at
        same = policy.active and basis_row.get("terms") == policy._terms()
        return "applied" if same and not newer else "changed"


def _is_overdispersed(demand: schema.Demand) -> bool:
    return sum(sd**2 for sd in demand["sd"]) > MAX_POISSON_DISPERSION * sum(demand["mean"])
