"""The sidecar's user: its secret, and none of the rights that Odoo grants to every login."""

from typing import Any

from odoo import models
from odoo.addons.base.models.res_users import INDEX_SIZE, KEY_CRYPT_CONTEXT
from odoo.exceptions import AccessDenied, AccessError

SECRET_KEY_NAME = "PERISH_ODOO_PASSWORD"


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

    def _perish_set_secret(self, secret: str) -> None:
        """As its password and as an API key, since two-factor login refuses passwords over RPC."""
        self.password = secret
        keys = self.env["res.users.apikeys"]
        keys.search([("user_id", "=", self.id), ("name", "=", SECRET_KEY_NAME)])._remove()
        if len(key := secret.strip()) >= INDEX_SIZE:
            # Odoo makes only random keys, which the sidecar's container could not know.
            self.env.cr.execute(
                "INSERT INTO res_users_apikeys (name, user_id, key, index) VALUES (%s, %s, %s, %s)",
                [SECRET_KEY_NAME, self.id, KEY_CRYPT_CONTEXT.hash(key), key[:INDEX_SIZE]],
            )

    def _perish_is_solver(self) -> bool:
        return self.share and self._has_group("perish_atp.group_sidecar")
