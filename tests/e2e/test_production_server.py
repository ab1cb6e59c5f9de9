"""Odoo as it is deployed: with workers, a filter on host names, and two-factor login for all."""

from pathlib import Path

import pytest

from devtools.network import free_port
from devtools.rpc import OdooError
from devtools.stack import Odoo
from tests.e2e.packhouse import OdooUser, Packhouse
from tests.e2e.test_runs import check_connection

POLICY = "auth_totp.policy"
# Odoo puts the host name for %h, so this hides "demo" from any that has an "o", as "localhost".
NOT_FOR_LOCALHOST = "--db-filter=^dem(?![%h])o$"


@pytest.fixture(scope="module")
def server(stack):
    """It takes the place of the usual one."""
    options = ("--workers=2", "--max-cron-threads=1", f"--gevent-port={free_port()}")
    launcher = Path(__file__).with_name("odoo_bin.py")
    odoo = Odoo(
        stack.instance,
        int(stack.url.rpartition(":")[2]),
        *options,
        NOT_FOR_LOCALHOST,
        launcher=launcher,
    )
    stack.odoo.stop()
    try:
        odoo.start()
        yield odoo
    finally:
        odoo.stop()
        stack.sidecar.stop()
        stack.odoo.start()


def test_results_arrive_by_api_key_under_two_factor_login(stack, server):
    packer = Packhouse(stack)
    admin = OdooUser(packer.admin)
    admin.call("ir.config_parameter", "set_param", POLICY, "all_required")
    try:
        stack.sidecar.restart(PERISH_ODOO_API_KEY=stack.sidecar_password)  # As Compose does.
        quiet = packer.plan("promise")
        assert packer.get("perish.run", quiet, "promise_ids") == []
        packer.forecast(100, on=2)
        packer.wait_for("applied", packer.start("production", auto_apply=True))
        assert packer.ordered() == 100
    finally:
        admin.call("ir.config_parameter", "set_param", POLICY, False)
    assert "Worker WorkerCron" in stack.odoo_log.read_text()


def test_the_connection_test_names_the_filter_on_host_names(stack, server):
    stack.sidecar.restart(
        PERISH_ODOO_API_KEY=stack.sidecar_password,
        PERISH_ODOO_URL=server.url.replace("127.0.0.1", "localhost"),
    )
    with pytest.raises(OdooError, match=r'database "demo" under that host name\. Its dbfilter'):
        check_connection(OdooUser(stack.rpc()))
