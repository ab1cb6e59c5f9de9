from typing import Any

from odoo import api, fields, models
from odoo.exceptions import AccessError, UserError
from odoo.tools import config

from ..planning.sidecar import TOKEN_PARAMETER, URL_PARAMETER, Sidecar, SidecarError
from ..promising.notices import notice
from .perish_run_payload import KEEP_PARAMETER, USUAL_KEEP_DAYS
from .res_users import SECRET_KEY_NAME


class ResConfigSettings(models.TransientModel):
    _inherit = "res.config.settings"

    perish_policy = fields.Selection(related="company_id.perish_policy", readonly=False)
    perish_promise_from = fields.Selection(related="company_id.perish_promise_from", readonly=False)
    perish_safe_shares = fields.Boolean(related="company_id.perish_safe_shares", readonly=False)
    perish_share_confidence = fields.Float(
        related="company_id.perish_share_confidence", readonly=False
    )
    perish_plan_purchases = fields.Boolean(
        related="company_id.perish_plan_purchases", readonly=False
    )
    perish_min_gain = fields.Monetary(related="company_id.perish_min_gain", readonly=False)
    perish_horizon = fields.Integer(related="company_id.perish_horizon", readonly=False)
    perish_time_limit = fields.Integer(related="company_id.perish_time_limit", readonly=False)
    perish_frozen_days = fields.Integer(related="company_id.perish_frozen_days", readonly=False)
    perish_cover_days = fields.Integer(related="company_id.perish_cover_days", readonly=False)
    perish_end_worth = fields.Float(related="company_id.perish_end_worth", readonly=False)
    perish_holding_rate = fields.Float(related="company_id.perish_holding_rate", readonly=False)
    perish_nightly_procurement = fields.Selection(
        related="company_id.perish_nightly_procurement", readonly=False
    )
    perish_nightly_forecast = fields.Selection(
        related="company_id.perish_nightly_forecast", readonly=False
    )
    perish_nightly_replenishment = fields.Selection(
        related="company_id.perish_nightly_replenishment", readonly=False
    )
    perish_nightly_promise = fields.Selection(
        related="company_id.perish_nightly_promise", readonly=False
    )
    perish_nightly_production = fields.Selection(
        related="company_id.perish_nightly_production", readonly=False
    )
    perish_sidecar_url = fields.Char("Solver Address", config_parameter=URL_PARAMETER)
    perish_sidecar_token = fields.Char("Solver Token", config_parameter=TOKEN_PARAMETER)
    perish_payload_days = fields.Integer(
        "Days to Keep Requests", config_parameter=KEEP_PARAMETER, default=USUAL_KEEP_DAYS
    )

    @api.model
    def default_get(self, fields: list[str]) -> dict[str, Any]:
        # Odoo would tell any login the parameters behind the settings, the token among them.
        self.check_access("read")
        return super().default_get(fields)

    def action_perish_test_connection(self) -> dict[str, Any]:
        """Try the address and token on the screen, saved or not, in both directions."""
        self._perish_require_administrator()
        if cause := self.env["perish.run"]._why_not_dispatched():
            raise UserError(cause)
        try:
            version = Sidecar(self.env, self.perish_sidecar_url, self.perish_sidecar_token).check()
        except SidecarError as error:
            raise UserError(str(error)) from error
        text = self.env._("Solver %s answers, and can deliver its results.", version)
        if config["max_cron_threads"]:
            return notice(text)
        warning = self.env._(
            "This Odoo server has max_cron_threads = 0, so runs wait unless another server runs "
            "its scheduled actions."
        )
        return notice(f"{text} {warning}", sticky=True)

    def action_perish_new_api_key(self) -> dict[str, Any]:
        """Replace the solver's API key. Its user cannot open the web client to make one."""
        self._perish_require_administrator()
        solver = self.env.ref("perish_atp.user_sidecar")
        made_here = [("user_id", "=", solver.id), ("name", "!=", SECRET_KEY_NAME)]
        self.env["res.users.apikeys"].search(made_here)._remove()
        # Only a sudoed user may have a key that never expires.
        keys = self.env["res.users.apikeys"].with_user(solver).sudo()
        # Odoo's own dialog for keys fails if the page is left, and then logs the key.
        title = self.env._("The solver's API key is shown only once")
        return notice(keys._generate(None, solver.name, None), title=title, sticky=True)

    def _perish_require_administrator(self) -> None:
        if not self.env.is_system():
            raise AccessError(self.env._("Only an administrator can set up the solver."))
