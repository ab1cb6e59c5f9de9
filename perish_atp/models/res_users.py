"""Denies the sidecar's user the rights that Odoo grants to every login."""

from typing import Any

from odoo import models
from odoo.exceptions import AccessDenied, AccessError


class ResUsers(models.Model):
    _inherit = "res.users"

    def write(self, vals: dict[str, Any]) -> bool:
        # With an e-mail address of its choice, it could have its password reset.
        if not self.env.su and self.env.user._perish_is_solver():
            raise AccessError(self.env._("The solver may only deliver results."))
        return super().write(vals)

    def _check_credentials(self, credential: dict[str, Any], env: dict[str, Any]) -> Any:
        """No session, which would open the web client's routes, and no change of password."""
        if env.get("interactive", True) and self.env.user._perish_is_solver():
            raise AccessDenied
        return super()._check_credentials(credential, env)

    def _perish_is_solver(self) -> bool:
        return self.share and self._has_group("perish_atp.group_sidecar")
