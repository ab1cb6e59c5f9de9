"""Runs when the sidecar is down, is told to stop, or refuses."""

import pytest

from devtools.rpc import OdooError
from tests.e2e.faults import WorkerGate, workers_of
from tests.e2e.packhouse import OdooUser, Packhouse, eventually

TOKEN = "perish_atp.sidecar_token"


@pytest.fixture(scope="module")
def packer(stack):
    packhouse = Packhouse(stack)
    packhouse.forecast(100, on=2)
    return packhouse


@pytest.fixture
def demo(stack):
    return OdooUser(stack.rpc())


@pytest.fixture
def gate(stack, tmp_path):
    gate = WorkerGate(tmp_path)
    stack.sidecar.restart(**gate.variables)
    yield gate
    stack.sidecar.stop()


def solving_in_sidecar(stack, demo):
    before = logged(stack, "solving a network request")
    run = demo.start("production")
    eventually(lambda: logged(stack, "solving a network request") > before)
    return run


def logged(stack, text):
    return stack.sidecar.log.read_text().count(text)


def check_connection(demo, **typed):
    settings = demo.create("res.config.settings", **typed)
    return demo.call("res.config.settings", "action_perish_test_connection", [settings])


def test_without_the_sidecar_orders_are_taken_and_a_run_waits(stack, packer):
    stack.sidecar.stop()
    run = packer.start("production")
    assert "does not answer" in eventually(lambda: packer.note(run))
    packer.purchase(10, harvested=9, arrives=9)
    sale = packer.quote(10, due=9)
    packer.call("sale.order", "action_confirm", [sale])
    assert (packer.line_of(sale)["perish_state"], packer.state(run)) == ("promised", "queued")
    stack.sidecar.start()
    packer.wait_for("proposed", run)  # By itself, which takes Odoo's jobs up to a minute.
    assert not packer.note(run)


def test_cancelling_stops_the_solver_and_lets_the_next_run_start(stack, demo, gate):
    cancelled = logged(stack, "cancelled")
    with gate.closed():
        run = solving_in_sidecar(stack, demo)
        eventually(lambda: workers_of(stack.sidecar))
        waiting = demo.start("promise")
        assert "Waiting for" in eventually(lambda: demo.note(waiting))
        demo.press("cancel", run)
    demo.press("cancel", demo.wait_for("proposed", waiting))
    assert (demo.state(run), logged(stack, "cancelled")) == ("cancelled", cancelled + 1)
    assert not workers_of(stack.sidecar)
    assert demo.get("perish.run", run, "production_ids") == []


def test_a_wrong_token_fails_the_run_which_can_be_started_again(stack, demo, packer):
    demo.call("ir.config_parameter", "set_param", TOKEN, "wrong")
    try:
        run = packer.wait_for("failed", packer.start("production"))
    finally:
        demo.call("ir.config_parameter", "set_param", TOKEN, stack.token)
    assert packer.note(run) == "The solver refuses the token in Settings."
    packer.press("start", run)
    packer.wait_for("proposed", run)


def test_test_connection_names_what_is_wrong(stack, demo):
    assert "can deliver its results" in check_connection(demo)["params"]["message"]
    with pytest.raises(OdooError, match="refuses the token"):
        check_connection(demo, perish_sidecar_token="wrong")
    with pytest.raises(OdooError, match="is not an address"):
        check_connection(demo, perish_sidecar_url=stack.sidecar_url.removeprefix("http://"))
    stack.sidecar.stop()
    with pytest.raises(OdooError, match="does not answer"):
        check_connection(demo)
