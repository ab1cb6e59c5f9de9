"""The runs that wait for a planner: recent proposals and failures that nothing has superseded."""

from abc import abstractmethod
from datetime import timedelta

from odoo import fields
from odoo.api import Environment
from odoo.models import BaseModel

from ...promising import wording
from ..base import money
from .card import MAX_ITEMS, Action, Card, Item, Summary

RECENT = timedelta(days=7)
UNDER_WAY = ("queued", "solving")
WITH_PLAN = ("proposed", "applied")
# The rows that applying a run acts on. A promise run also has rows for lines that stay.
ROWS = {
    "production": ("production_ids", "purchase_ids", "transfer_ids", "plan_change_ids"),
    "procurement": ("production_ids", "purchase_ids", "transfer_ids", "plan_change_ids"),
    "replenishment": ("schedule_ids",),
    "forecast": ("estimate_ids",),
}


def recent_runs(env: Environment) -> BaseModel:
    """The latest started first. Replays and trials of other demand decide nothing."""
    domain = [
        ("company_id", "=", env.company.id),
        ("queued_at", ">=", fields.Datetime.now() - RECENT),
        ("kind", "!=", "replay"),
    ]
    runs = env["perish.run"].search(domain, order="queued_at desc, id desc")
    return runs.filtered(lambda run: not run.demand_change)


def latest(runs: BaseModel) -> BaseModel:
    """Those that no later one of their kind covers. `runs` has the latest first."""
    seen: set[tuple[str, int]] = set()
    kept = []
    for run in runs:
        if not seen & {(run.kind, run.warehouse_id.id), (run.kind, False)}:
            kept.append(run.id)
        seen.add((run.kind, run.warehouse_id.id))
    return runs.browse(kept)


def expected_profit(run: BaseModel) -> float:
    """A production plan's profit, or what a promise run adds. Other kinds have none."""
    if run.kind == "promise":
        before = run.income_before - run.waste_cost_before - run.transport_cost_before
        return float(run.income - run.waste_cost - run.transport_cost - before)
    return float(run.profit) if run.kind == "production" else 0.0


class Runs(Card):
    model = "perish.run"
    operation = "write"  # Only planners can do anything about them.

    @abstractmethod
    def _runs(self) -> BaseModel: ...

    def action(self, title: str) -> Action:
        runs = self._runs()
        if len(runs) == 1:
            return self._screen("action_runs") | {"views": [(False, "form")], "res_id": runs.id}
        if runs:
            return self._narrowed("action_runs", title, [("id", "in", runs.ids)])
        return self._screen("action_runs")

    def _run(self, run: BaseModel, remark: str, value: float) -> Item:
        kind = dict(run._fields["kind"]._description_selection(self.env))[run.kind]
        day = self.company._perish_first_warehouse()._perish_day(run.queued_at)
        details = [run.name, wording.day(self.env, day), self._place(run.warehouse_id), remark]
        return self._item(run, kind, details, value)


class Proposals(Runs):
    def summary(self) -> Summary:
        env, runs = self.env, self._runs().sorted(expected_profit, reverse=True)
        if not runs:
            return Summary(env._("All Runs"), env._("No proposal is waiting to be applied."))
        return Summary(
            env._("Review Proposals"),
            count=len(runs),
            value=sum(map(expected_profit, runs)),
            caption=env._("expected profit"),
            items=[
                self._run(run, self._buys(run), expected_profit(run)) for run in runs[:MAX_ITEMS]
            ],
        )

    def _runs(self) -> BaseModel:
        plans = latest(recent_runs(self.env).filtered(lambda run: run.state in WITH_PLAN))
        waiting = plans.filtered(
            lambda run: run.state == "proposed" and not (run.applying or run.auto_apply)
        )
        return waiting.filtered(self._changes_something)

    def _changes_something(self, run: BaseModel) -> bool:
        own = [("run_id", "=", run.id)]
        if run.kind == "promise":
            moved = [*own, ("change", "in", ("gains", "moves", "loses"))]
            return bool(self.env["perish.run.promise"].search_count(moved, limit=1))
        models = (run._fields[name].comodel_name for name in ROWS[run.kind])
        return any(self.env[model].search_count(own, limit=1) for model in models)

    def _buys(self, run: BaseModel) -> str:
        amount = sum(run.purchase_ids.filtered("accepted").mapped("amount"))
        return self.env._("buys for %s", money(run, amount)) if amount else ""


class FailedRuns(Runs):
    def summary(self) -> Summary:
        env, runs = self.env, self._runs()
        if not runs:
            return Summary(env._("All Runs"), self._all_well())
        values = {run: expected_profit(self._last_plan(run)) for run in runs}
        largest = sorted(runs, key=lambda run: -values[run])[:MAX_ITEMS]
        return Summary(
            env._("Review Runs"),
            count=len(runs),
            value=sum(values.values()),
            caption=env._("expected profit when they last worked"),
            items=[self._run(run, run.note, values[run]) for run in largest],
        )

    def _runs(self) -> BaseModel:
        """Starting the run again, or another like it, ends the failure."""
        tried = recent_runs(self.env).filtered(
            lambda run: run.state in ("failed", *UNDER_WAY, *WITH_PLAN) or run.quality
        )
        return latest(tried).filtered(lambda run: run.state == "failed")

    def _last_plan(self, run: BaseModel) -> BaseModel:
        same = [(name, "=", run[name].id) for name in ("company_id", "warehouse_id")]
        same += [("kind", "=", run.kind), ("demand_change", "=", 0), ("quality", "!=", False)]
        return run.search(same, limit=1)

    def _all_well(self) -> str:
        env = self.env
        started = recent_runs(env).filtered(lambda run: run.requested_at or run.state in UNDER_WAY)
        if not started:
            return str(env._("No run has been made in the last %s days.", RECENT.days))
        day = self.company._perish_first_warehouse()._perish_day(started[0].queued_at)
        return str(env._("No failed run needs you. The last run was on %s.", wording.day(env, day)))
