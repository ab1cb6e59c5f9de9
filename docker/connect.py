"""Connects an Odoo database to its sidecar. Run it as `odoo shell < connect.py`.

Docker Compose and `./dev` both run it on every start. It reads these variables:

PERISH_SIDECAR_URL     where Odoo reaches the sidecar
PERISH_TOKEN           the token that the sidecar expects
PERISH_ODOO_PASSWORD   the sidecar's password in Odoo, which also becomes an API key
PERISH_REPORT_URL      optional: where Odoo reaches itself, for the styles of its PDFs
PERISH_ADMIN_PASSWORD  the administrator's first password; used on the first run only
PERISH_DEMO            "true" to load the demo company; used on the first run only
"""

import os

from odoo.api import Environment
from odoo.tools import str2bool

FIRST_RUN_DONE = "perish_atp.first_run_done"


def setting(name: str) -> str:
    if not os.environ.get(name):
        raise SystemExit(f"error: {name} is not set.")
    return os.environ[name]


def first_run(env: Environment) -> None:
    env.ref("base.user_admin").password = setting("PERISH_ADMIN_PASSWORD")
    if str2bool(os.environ.get("PERISH_DEMO") or "false"):
        env["perish.demo"]._load()
        env["perish.demo"]._start_runs()
        skip_onboarding(env)


def skip_onboarding(env: Environment) -> None:
    """Keep Odoo's welcome chat and tour pointers from covering the demo's screens."""
    env["ir.default"].set("res.users", "odoobot_state", "disabled")
    env["res.users"].search([]).write({"odoobot_state": "disabled", "tour_enabled": False})


def connect(env: Environment) -> None:
    parameters = env["ir.config_parameter"]
    if not parameters.get_param(FIRST_RUN_DONE):
        first_run(env)
        parameters.set_param(FIRST_RUN_DONE, "true")
    parameters.set_param("perish_atp.sidecar_url", setting("PERISH_SIDECAR_URL"))
    parameters.set_param("perish_atp.sidecar_token", setting("PERISH_TOKEN"))
    if report_url := os.environ.get("PERISH_REPORT_URL"):
        parameters.set_param("report.url", report_url)
    env.ref("perish_atp.user_sidecar")._perish_set_secret(setting("PERISH_ODOO_PASSWORD"))
    env.cr.commit()


connect(globals()["env"])  # Odoo's shell provides it.
