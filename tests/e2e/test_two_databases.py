"""One sidecar for a live database and its copy, whose records all have the same ids."""

import json
from contextlib import ExitStack

from devtools.network import free_port
from devtools.rpc import Client
from devtools.stack import Odoo
from tests.e2e.faults import sql
from tests.e2e.packhouse import OdooUser, Packhouse

SINGLE = ("TOKEN", "ODOO_URL", "ODOO_DB", "ODOO_LOGIN", "ODOO_PASSWORD")


def test_each_database_gets_its_own_results(stack, tmp_path):
    live = Packhouse(stack)
    need = live.forecast(100, on=2)
    planner = live.add_user("perish_atp.group_planner")
    with ExitStack() as cleanup:
        cleanup.callback(stack.odoo.start)
        cleanup.callback(stack.sidecar.stop)
        stack.odoo.stop()
        sql(stack, f"CREATE DATABASE copy TEMPLATE {stack.database}", database="postgres")
        second = Odoo(stack.instance, free_port(), "--database=copy")
        cleanup.callback(second.stop)
        stack.odoo.start()
        second.start()
        admin, copy = (Client(second.url, "copy", *user) for user in [("admin",) * 2, planner])
        copy = OdooUser(copy)
        shown = admin.call("res.config.settings", "action_perish_new_api_key", [])
        databases = {
            "demo": {"url": stack.url, "token": stack.token, "password": stack.sidecar_password},
            "copy": {"url": second.url, "token": "own", "api_key": shown["params"]["message"]},
        }
        (tmp_path / "databases.toml").write_text(as_toml(databases))
        unset = {f"PERISH_{name}": "" for name in SINGLE}
        stack.sidecar.restart(PERISH_DATABASES=str(tmp_path / "databases.toml"), **unset)

        with_the_live_token = copy.wait_for("failed", copy.start("production"))
        assert 'not to "copy"' in copy.note(with_the_live_token)
        copy.call("perish.run", "unlink", [with_the_live_token])

        admin.call("ir.config_parameter", "set_param", "perish_atp.sidecar_token", "own")
        copy.call("perish.forecast", "write", [need], {"mean": 70})
        runs = {user: user.start("production", auto_apply=True) for user in (live, copy)}
        for user, quantity in [(live, 100), (copy, 70)]:
            user.wait_for("applied", runs[user])
            [order] = user.find("mrp.production", ["product_qty"], product_id=live.berries)
            assert order["product_qty"] == quantity


def as_toml(tables):
    return "\n".join(
        f"[{label}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
        for label, table in tables.items()
    )
