"""The runs that the nightly job starts."""

from datetime import datetime, time, timedelta

from odoo import api, fields, models

from ..planning.forecast.holidays import copy_time_off
from ..planning.forecast.request import NoSales
from ..planning.sidecar import Sidecar
from ..rules.days import add_days, local_day, local_time, utc_moment

NIGHT = time(2)
ORDERING_TIME = time(4)  # After the night's runs, so that it follows their schedules.
# Each builds on those before it.
KINDS = ("forecast", "promise", "production", "procurement", "replenishment")
NIGHTLY_JOBS = ("cron_nightly", "cron_order_due", "cron_review")


class PerishRun(models.Model):
    _inherit = "perish.run"

    @api.model
    def _next_night(self, ordering: bool = False) -> datetime:
        warehouse = self.env.company._perish_first_warehouse()
        tomorrow = warehouse._perish_today() + timedelta(1)
        return utc_moment(tomorrow, ORDERING_TIME if ordering else NIGHT, warehouse._perish_zone())

    @api.model
    def _move_nights(self, old_zone: str, zone: str) -> None:
        """The nightly jobs keep their hour on the clock."""
        now = fields.Datetime.now()
        for name in NIGHTLY_JOBS:
            if job := self.env.ref(f"perish_atp.{name}", raise_if_not_found=False):
                clock = local_time(job.nextcall, old_zone).time()
                today = utc_moment(local_day(now, zone), clock, zone)
                job.nextcall = today if today > now else add_days(today, 1, zone)

    @api.model
    def _start_nightly(self) -> None:
        # pylint: disable-next=no-search-all  # The job is for every company.
        for company in self.env["res.company"].search([]):
            perishable = [("company_id", "in", (False, *company.parent_ids.ids))]
            has_goods = self.env["perish.subtype"].search_count(perishable, limit=1)
            if has_goods and company._perish_first_warehouse():
                copy_time_off(company)
                for kind in KINDS:
                    self.with_company(company)._start_tonight(kind)

    def _start_tonight(self, kind: str) -> None:
        """Its proposal replaces last night's, if nobody has applied that."""
        mode = self.env.company[f"perish_nightly_{kind}"]
        if mode == "off" or self._is_idle(kind):
            return
        nightly = {"kind": kind, "company_id": self.env.company.id, "user_id": False}
        same = [(name, "=", value) for name, value in nightly.items()]
        unread = self.search([*same, ("state", "=", "proposed"), ("applying", "=", False)])
        self.search([*same, ("state", "=", "cancelled"), ("requested_at", "=", False)]).unlink()
        run = self._create_with_defaults({**nightly, "auto_apply": mode == "apply"})
        run.action_start()
        unread._cancel_for(run)

    def _is_idle(self, kind: str) -> bool:
        company = self.env.company
        if kind == "forecast":
            return not self._has_sold()
        if kind == "replenishment":
            policies = [("company_id", "=", company.id), ("warehouse_id.active", "=", True)]
            return not self.env["perish.replenishment"].search_count(policies, limit=1)
        return kind == "procurement" and self._production_buys()

    def _has_sold(self) -> bool:
        """Whether there may be a history, without reading it."""
        goods = [
            ("company_id", "=", self.env.company.id),
            ("product_id.perish_is_perishable", "=", True),
        ]
        signs = {
            "sale.order.line": [("state", "=", "sale")],
            "perish.lost.sale": [],
            "stock.move": [("state", "=", "done"), ("location_dest_id.usage", "=", "customer")],
        }
        return any(self.env[name].search_count(goods + signs[name], limit=1) for name in signs)

    def _production_buys(self) -> bool:
        company = self.env.company
        return company.perish_plan_purchases and company.perish_nightly_production != "off"

    def _send_in_turn(self) -> None:
        """A solver that has never been set up is no fault to report each night."""
        sidecar, sent = Sidecar(self.env), [("requested_at", "!=", False)]
        if self.user_id or sidecar.url or sidecar.token or self.search_count(sent, limit=1):
            super()._send_in_turn()
            return
        note = self.env._("Not run: the solver's address and token are not set in Settings.")
        self.write({"state": "cancelled", "note": note})

    def _waits_for_another(self) -> bool:
        """The night's plans also wait for its forecasts while those wait for the solver."""
        nightly = [("company_id", "=", self.company_id.id), ("user_id", "=", False)]
        waiting = [("kind", "=", "forecast"), ("state", "=", "queued"), ("auto_apply", "=", True)]
        if self.state == "queued" and not self.user_id:
            for forecast in self.search([*nightly, *waiting, ("id", "<", self.id)], limit=1):
                self._set_note(self.env._("Waiting for %s to finish.", forecast.name))
                return True
        return super()._waits_for_another()

    def _prepare(self) -> None:
        try:
            super()._prepare()
        except NoSales as error:
            if self.user_id:
                raise
            self.write({"state": "cancelled", "note": str(error)})
