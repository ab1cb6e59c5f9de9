"""Sends runs to the sidecar, watches them, and receives their results.

One job sends runs and watches them. Runs that share a warehouse or a work centre take turns. Odoo
keeps the request, so a sidecar that has lost a run simply gets it again. A result counts only if
it carries the key of the run's current attempt.
"""

import json
import logging
import uuid
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from markupsafe import escape
from odoo import api, fields, models
from odoo.api import Self
from odoo.exceptions import AccessError, UserError
from odoo.fields import Domain
from odoo.service.model import PG_CONCURRENCY_EXCEPTIONS_TO_RETRY

from ..planning import PLANNERS
from ..planning.schema.common import Envelope, Options, Result
from ..planning.sidecar import Sidecar, SidecarError, SidecarRefused, SidecarUnavailable

_logger = logging.getLogger(__name__)

REQUEST_FORMAT = 1
WARNING = "mail.mail_activity_data_warning"
POLL_INTERVAL = timedelta(seconds=10)
MAX_WAIT = timedelta(hours=1)  # For a sidecar that does not answer.
GRACE = timedelta(minutes=10)  # Past the time limit, for delivery.
MAX_SENDS = 3
MAX_INTERRUPTIONS = 3
TO_APPLY = Domain("state", "=", "proposed") & (
    Domain("auto_apply", "=", True) | Domain("applying", "=", True)
)


class PerishRun(models.Model):
    _inherit = "perish.run"

    key = fields.Char(readonly=True, copy=False, index="btree_not_null", groups=fields.NO_ACCESS)
    waiting_since = fields.Datetime(readonly=True, copy=False)
    # A run that fails before its request is written has no `requested_at`.
    queued_at = fields.Datetime("Queued", readonly=True, copy=False, index="btree_not_null")
    requested_at = fields.Datetime("Started", readonly=True, copy=False)
    deadline = fields.Datetime(readonly=True, copy=False)
    sends = fields.Integer(readonly=True, copy=False)
    interruptions = fields.Integer(readonly=True, copy=False)
    applying = fields.Boolean(readonly=True, copy=False)
    solver_model = fields.Char(readonly=True, copy=False)  # The `model` of its request.
    resources = fields.Json(readonly=True, copy=False)  # What its request was found to plan.

    @api.model
    def receive_result(self, key: str, payload: str) -> bool:
        """Take the sidecar's result. False if no run waits for it, as after a repeat."""
        if not self.env.user.has_group("perish_atp.group_sidecar"):
            raise AccessError(self.env._("Only the solver may deliver results."))
        if not (key and isinstance(key, str)):
            return False
        # The sidecar's user has no rights of its own: the key gives access to this run only.
        runs = self.with_env(self.env(user=api.SUPERUSER_ID, context={}))
        run = runs.search([("key", "=", key), ("state", "in", ("queued", "solving"))])
        if not run:
            return False
        run = run._in_own_context()
        # Odoo flushes as the caller, who may not even read the currency of an amount.
        transaction = self.env.transaction
        callers_env, transaction.default_env = transaction.default_env, run.env
        try:
            run._fail_on_error(lambda: run._propose(payload))
            run._wake_dispatcher()
            self.env.cr.flush()  # With what waits for the commit, such as tracking.
        finally:
            transaction.default_env = callers_env
        return True

    def read_progress(self) -> str | bool:
        """A sentence on the best plan so far. The form polls it, so solving writes nothing."""
        self.ensure_one()
        self.check_access("read")
        run = self.sudo()  # For its key, which nobody sees.
        if run.state != "solving":
            return False
        try:
            best = Sidecar(self.env).best_so_far(run.key)
        except SidecarError:  # The job that watches the run explains that.
            return False
        return (best and run._planner().progress(best)) or False

    def _queue(self) -> None:
        for name, field in self._fields.items():
            if field.type == "one2many" and field.comodel_name.startswith("perish.run."):
                self[name].unlink()
        self.activity_unlink([WARNING])
        cleared = {"key", "note", "result", "waiting_since", "sends", "interruptions", "resources"}
        self.write({"state": "queued", **dict.fromkeys(cleared | self._results(), False)})
        self.queued_at = fields.Datetime.now()

    def _wake_dispatcher(self, later: bool = False) -> None:
        at = fields.Datetime.now() + POLL_INTERVAL if later else None
        # Only administrators can open a scheduled job.
        self.env.ref("perish_atp.cron_dispatch").sudo()._trigger(at)

    @api.model
    def _dispatch(self) -> None:
        """The job. Each step commits, since the sidecar may answer before the job ends."""
        to_apply = self.search(TO_APPLY, order="id")
        to_apply._process_each(lambda run: run._count_interruptions(run._apply))
        self.search([("state", "=", "solving")], order="id")._process_each(lambda run: run._watch())
        queued = self.search([("state", "=", "queued")], order="id")
        queued._process_each(lambda run: run._send_in_turn())
        if self.search_count([("state", "in", ("queued", "solving"))], limit=1):
            self._wake_dispatcher(later=True)
        # A run with parts left has woken the job again. If they were reported as remaining, Odoo
        # would call it ten times within one limit of processor time.

    def _process_each(self, step: Callable[[Self], None]) -> None:
        """A run that has moved on since it was listed is left alone."""
        for run, state in [(run, run.state) for run in self]:
            self._commit()
            try:
                if run.exists().state == state:
                    run = run._in_own_context()
                    run._fail_on_error(partial(step, run))
                self._commit()
            except PG_CONCURRENCY_EXCEPTIONS_TO_RETRY:  # Odoo does not retry jobs by itself.
                self.env.cr.rollback()
                self._wake_dispatcher()

    def _count_interruptions(self, step: Callable[[], None]) -> None:
        """Count a long step as interrupted until it ends.

        Odoo kills a job that passes its limits. Uncounted, a run that is too large would be
        tried for ever, and every other would wait behind it.
        """
        state, before = self.state, self.interruptions
        if before >= MAX_INTERRUPTIONS:
            raise UserError(
                self.env._(
                    "Odoo was stopped %s times while it worked on this run. Plan fewer days or "
                    "one warehouse, or have Odoo's time and memory limits raised.",
                    before,
                )
            )
        self.interruptions = before + 1
        self._commit()
        try:
            if self.exists().state == state:
                with self.env.cr.savepoint():
                    step()
                    self.interruptions = 0
        except PG_CONCURRENCY_EXCEPTIONS_TO_RETRY:  # A conflict is not an interruption.
            self.env.cr.rollback()
            self.exists().write({"interruptions": before})
            self._commit()
            raise

    def _in_own_context(self) -> Self:
        return self.with_company(self.company_id).with_context(lang=self._language())

    def _commit(self) -> None:
        self.env["ir.cron"]._commit_progress()
        self.env.invalidate_all()

    def _fail_on_error(self, step: Callable[[], None]) -> None:
        """An error in the step fails this run, with its cause, and leaves other runs alone."""
        try:
            step()
        except PG_CONCURRENCY_EXCEPTIONS_TO_RETRY:
            raise
        except Exception as error:
            if not isinstance(error, UserError | SidecarError):
                _logger.exception("Run %s met an error", self.name)
            self._fail(str(error) or type(error).__name__)

    def _send_in_turn(self) -> None:
        if self._waits_for_another():
            return
        sidecar = Sidecar(self.env)
        try:
            sidecar.require_ready()
            if self.key and sidecar.state(self.key):  # Only its reply was lost.
                self.write({"state": "solving", "note": False, "deadline": self._new_deadline()})
                return
            self._count_interruptions(self._prepare)
            if self.state == "solving":
                self._waits_for_another()  # Only its request tells all that it plans.
            self._commit()
            if self.state == "solving":
                self._submit(sidecar)
        except SidecarUnavailable as error:
            self._wait(str(error))

    def _waits_for_another(self) -> bool:
        busy = Domain("state", "=", "solving") | TO_APPLY
        others = self.search(Domain("company_id", "=", self.company_id.id) & busy) - self
        blocking = others.filtered(lambda other: other._resources() & self._resources())[:1]
        if blocking:
            if self.state == "solving":
                self.write({"state": "queued", "key": False})
            self._set_note(self.env._("Waiting for %s to finish.", blocking.name))
        return bool(blocking)

    def _resources(self) -> set[str]:
        return set(self.resources or self._planner().resources({}))

    def _submit(self, sidecar: Sidecar) -> None:
        sidecar.submit(self.key, self.name, json.loads(self.request))
        _logger.info("Run %s was sent to the solver", self.name)

    def _prepare(self) -> None:
        self.solver_model = PLANNERS[self.kind].model
        planner = self._planner()
        if not planner.warehouses:
            raise UserError(self.env._("%s has no warehouse to plan.", self.company_id.name))
        self.first_day = planner.first_day()
        request, basis = planner.request()
        options: Options = {"time_limit": self.time_limit}
        if planner.has_methods and self.method != "auto":  # An older sidecar refuses the key.
            options["method"] = self.method
        envelope: Envelope = {"format": REQUEST_FORMAT, "model": planner.model, "options": options}
        self.write(
            {
                "state": "solving",
                "key": uuid.uuid4().hex,
                "request": json.dumps({**envelope, **request}),
                "basis": basis,
                "resources": planner.resources(request),
                "requested_at": fields.Datetime.now(),
                "deadline": self._new_deadline(),
                "sends": 1,
                "note": False,
            }
        )

    def _new_deadline(self) -> datetime:
        return fields.Datetime.now() + timedelta(seconds=self.time_limit) + GRACE

    def _wait(self, cause: str) -> None:
        if self.state not in ("queued", "solving"):  # The result came although the reply did not.
            return
        now = fields.Datetime.now()
        if self.waiting_since and now - self.waiting_since > MAX_WAIT:
            self._fail(cause)
            return
        self.write({"state": "queued", "waiting_since": self.waiting_since or now})
        self._set_note(self.env._("%s The run starts as soon as it can.", cause))

    def _watch(self) -> None:
        sidecar = Sidecar(self.env)
        try:
            state = sidecar.state(self.key)
            if not state:
                self._send_again(sidecar)
            elif state == "queued":  # Its time limit has not begun.
                self.deadline = self._new_deadline()
        except SidecarUnavailable as error:
            self._set_note(str(error))
        else:
            self._set_note(state == "queued" and self.env._("The solver is busy with other runs."))
        if self.state == "solving" and fields.Datetime.now() > self.deadline:
            self._stop_solver()
            self._fail(self.note or self.env._("The solver gave no result in time."))

    def _send_again(self, sidecar: Sidecar) -> None:
        self._commit()  # The sidecar also forgets a run that it has just delivered.
        if self.state != "solving":
            return
        if self.sends >= MAX_SENDS:
            sidecar.check()  # If it cannot deliver, it knows why.
            raise SidecarRefused(
                self.env._(
                    "The solver lost this run %s times. Test the connection in Settings.",
                    self.sends,
                )
            )
        self._submit(sidecar)
        self.write({"sends": self.sends + 1, "deadline": self._new_deadline()})

    def _stop_solver(self) -> None:
        if self.key and self.state in ("queued", "solving"):
            try:
                Sidecar(self.env).cancel(self.key)
            except SidecarError as error:  # Its result will be dropped in any case.
                _logger.info("Run %s was not stopped in the sidecar: %s", self.name, error)

    def _propose(self, payload: str) -> None:
        result: Result = json.loads(payload)
        if "error" in result:
            self._fail(self.env._("The solver failed: %s", result["error"]))
        elif result["status"] not in ("optimal", "feasible"):
            self._fail(self.env._("The solver found no plan in %s seconds.", self.time_limit))
        else:
            planner = self._planner()
            with self.env.cr.savepoint():
                planner.propose(result)
                outcome = {
                    "quality": planner.quality(result),
                    "solved_by": planner.has_methods and result.get("solved_by"),
                    "note": planner.remark() or self._stop_note(result.get("stopped")),
                }
            self.write({"state": "proposed", "result": payload, **outcome})
            _logger.info("Run %s has a proposal", self.name)

    def _stop_note(self, cause: str | None) -> str | bool:
        """A stop at the time limit is normal, and gets no note."""
        if cause == "memory":
            return self.env._("The solver reached its memory limit. This is its best plan so far.")
        if cause == "crash":
            return self.env._("The solver was interrupted. This is its best plan so far.")
        return False

    def _set_note(self, note: str | bool) -> None:
        if self.note != note and self.state in ("queued", "solving"):
            self.write({"note": note})

    def _fail(self, cause: str) -> None:
        _logger.info("Run %s failed: %s", self.name, cause)
        self.write({"state": "failed", "note": cause, "applying": False})
        if user := self._responsible():
            summary = self.env._("%s failed", self.name)
            self.activity_schedule(WARNING, summary=summary, note=escape(cause), user_id=user.id)
