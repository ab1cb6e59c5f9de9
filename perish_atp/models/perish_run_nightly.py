"""The runs that the nightly job starts."""

from datetime import datetime, time, timedelta

from odoo import api, fields, models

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
                for kind in KINDS:
                    self.with_company(company)._start_tonight(kind)

    def _start_tonight(self, kind: str) -> None:
        """Its proposal replaces last night's, if nobody has applied that."""
        mode = self.env.company[f"perish_nightly_{kind}"]
        policies = [("company_id", "=", self.env.company.id)]
        idle = kind == "replenishment" and not self.env["perish.replenishment"].search(policies)
        if mode == "off" or idle or (kind == "procurement" and self._production_buys()):
            return
        nightly = {"kind": kind, "company_id": self.env.company.id, "user_id": False}
        same = [(name, "=", value) for name, value in nightly.items()]
        unread = self.search([*same, ("state", "=", "proposed"), ("applying", "=", False)])
        run = self._create_with_defaults({**nightly, "auto_apply": mode == "apply"})
        run.action_start()
        unread._cancel_for(run)

    def _production_buys(self) -> bool:
        company = self.env.company
        return company.perish_plan_purchases and company.perish_nightly_production != "off"
