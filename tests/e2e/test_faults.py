"""Whatever dies, and whatever happens to a call: a run is applied once, or fails with its cause.

Each test asks for 10 kg more, and lets the run apply itself. The orders must total the demand.
"""

import signal
import threading

import pytest

from devtools.rpc import OdooError
from tests.e2e.faults import (
    Relay,
    WorkerGate,
    blocked_on,
    lose_call,
    lose_reply,
    repeat,
    sql,
    workers_of,
)
from tests.e2e.packhouse import OdooUser, Packhouse, eventually

pytestmark = pytest.mark.slow

SUBMISSION, RESULT = "POST /runs", "receive_result"
TRANSPORTS = ["XML-RPC", "JSON-2"]


class RelayedPackhouse(Packhouse):
    """A packer whose Odoo and sidecar talk through relays."""

    def __init__(self, stack, to_sidecar, to_odoo, gate):
        super().__init__(stack)
        self.gate = gate
        self.stack, self.to_sidecar, self.to_odoo = stack, to_sidecar, to_odoo
        self.demo, self.other = OdooUser(self.admin), Packhouse(stack)
        self.other.forecast(10, on=2)
        self.demand, self.forecast_id = 0, self.forecast(0, on=2)
        shown = self.admin.call("res.config.settings", "action_perish_new_api_key", [])
        self.api_key, self._settings = shown["params"]["message"], None

    def use(self, transport="JSON-2", **settings):
        if transport == "JSON-2":
            settings = {"PERISH_ODOO_API_KEY": self.api_key, **settings}
        settings |= {"PERISH_ODOO_URL": self.to_odoo.url, **self.gate.variables}
        if settings != self._settings:
            self.stack.sidecar.stop()
        self._settings = settings
        self.stack.sidecar.start(**settings)

    def crash_sidecar(self):
        self.stack.sidecar.kill()
        self.stack.sidecar.start(**self._settings)

    def wait_for_worker(self):
        return eventually(lambda: workers_of(self.stack.sidecar))[0]

    def kill_odoo(self):
        self.stack.odoo.stop(signal.SIGKILL)

    def ask_for_more(self):
        self.demand += 10
        self.call("perish.forecast", "write", [self.forecast_id], {"mean": self.demand})
        return self.start("production", auto_apply=True)

    def wake_dispatcher(self):
        """Odoo would otherwise take up to a minute to run the job again."""
        self.call("perish.run", "action_start", [])

    def until(self, condition):
        return eventually(lambda: condition() or self.wake_dispatcher(), pause=0.5)

    def assert_applied_once(self, run):
        self.until(lambda: self.state(run) in ("applied", "failed"))
        assert (self.state(run), self.note(run), self.ordered()) == ("applied", False, self.demand)
        assert len(self.get("perish.run", run, "production_ids")) == 1

    def assert_failed(self, run, cause, user=None):
        user, before = user or self, self.orders()
        self.until(lambda: user.state(run) not in ("queued", "solving", "proposed"))
        assert user.state(run) == "failed" and cause in user.note(run)
        [activity] = user.find("mail.activity", ["user_id"], res_model="perish.run", res_id=run)
        assert activity["user_id"] == user.get("perish.run", run, "user_id")
        assert self.orders() == before

    def keep_the_solver_busy(self):
        """Start another company's run, which goes on until stopped, and wait for its plan."""
        with self.gate.endless():
            run = self.other.start("production")
            eventually(lambda: self.other.call("perish.run", "read_progress", [run]))
        return run


@pytest.fixture(scope="module")
def _relayed(stack, tmp_path_factory):
    def call_sidecar_at(url):
        stack.rpc().call("ir.config_parameter", "set_param", "perish_atp.sidecar_url", url)

    with Relay(stack.sidecar_url) as to_sidecar, Relay(stack.url) as to_odoo:
        call_sidecar_at(to_sidecar.url)
        yield RelayedPackhouse(
            stack, to_sidecar, to_odoo, WorkerGate(tmp_path_factory.mktemp("gate"))
        )
        call_sidecar_at(stack.sidecar_url)
    stack.sidecar.stop()


@pytest.fixture
def relayed(_relayed, request):
    _relayed.use(getattr(request, "param", "JSON-2"))
    yield _relayed
    _relayed.stack.odoo.start()
    assert not _relayed.to_odoo.pending + _relayed.to_sidecar.pending, "a fault was never injected"


both_transports = pytest.mark.parametrize("relayed", TRANSPORTS, indirect=True)


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_the_connection_test_names_a_wrong_credential(relayed, transport):
    def check():
        settings = relayed.demo.create("res.config.settings")
        return relayed.demo.call("res.config.settings", "action_perish_test_connection", [settings])

    secret = "PERISH_ODOO_API_KEY" if transport == "JSON-2" else "PERISH_ODOO_PASSWORD"
    relayed.use(transport, **{secret: "wrong"})
    with pytest.raises(OdooError, match=r"Odoo refused the (login|API key)"):
        check()
    relayed.use(transport)
    assert "can deliver its results" in check()["params"]["message"]


@both_transports
def test_a_result_is_lost_then_repeated_with_its_reply_lost(relayed):
    for fault in (lose_call, lose_reply, repeat):
        relayed.to_odoo.next(RESULT, fault)
    run = relayed.ask_for_more()
    eventually(lambda: not relayed.to_odoo.pending)
    relayed.assert_applied_once(run)
    assert relayed.get("perish.run", run, "sends") == 1


@both_transports
def test_a_late_result_is_dropped_once_its_run_is_cancelled_or_started_again(relayed):
    first, second = relayed.to_odoo.hold(RESULT), relayed.to_odoo.hold(RESULT)
    run, before = relayed.ask_for_more(), relayed.orders()
    first.wait()
    relayed.press("cancel", run)
    relayed.press("start", run)
    second.wait()
    first.release()
    assert relayed.state(run) == "solving"
    relayed.press("cancel", run)
    second.release()
    assert (relayed.state(run), relayed.orders()) == ("cancelled", before)
    relayed.assert_applied_once(relayed.ask_for_more())


@both_transports
def test_a_quantity_past_32_bits_arrives_whole(relayed):
    packer = Packhouse(relayed.stack)
    packer.call("mrp.bom", "write", [packer.bom], {"product_qty": 1e9})
    packer.forecast(3e9, on=2)
    packer.plan("production")
    assert packer.ordered() == 3_000_000_000


@pytest.mark.parametrize("fault", [lose_call, lose_reply, repeat])
def test_a_lost_or_repeated_submission_is_solved_once(relayed, fault):
    injected = threading.Event()

    def inject(send):
        reply = fault(send)
        injected.set()
        return reply

    relayed.to_sidecar.next(SUBMISSION, inject)
    with relayed.gate.closed():  # The sidecar forgets a run once it is delivered.
        run = relayed.ask_for_more()
        eventually(injected.is_set)
    relayed.assert_applied_once(run)
    name = relayed.get("perish.run", run, "name")
    assert relayed.stack.sidecar.log.read_text().count(f"run {name}: solving") == 1


def test_the_result_overtakes_the_reply_to_its_submission(relayed):
    def delay_reply(send):
        reply = send()
        eventually(lambda: relayed.find("perish.run", ["id"], state="proposed"))
        return reply

    relayed.to_sidecar.next(SUBMISSION, delay_reply)
    relayed.assert_applied_once(relayed.ask_for_more())


def test_a_worker_killed_at_once_fails_its_run_and_the_next_one_starts(relayed):
    held = relayed.to_odoo.hold("objective")  # So that the failure is seen on its own.
    with relayed.gate.closed():
        run, following = relayed.ask_for_more(), relayed.start("production", auto_apply=True)
        relayed.wait_for_worker().kill()
    relayed.assert_failed(run, "killed by signal 9")
    held.wait()
    held.release()
    relayed.assert_applied_once(following)


def test_a_worker_killed_later_leaves_its_best_plan(relayed):
    run = relayed.keep_the_solver_busy()
    workers_of(relayed.stack.sidecar)[0].kill()
    relayed.other.wait_for("proposed", run)
    assert "best plan so far" in relayed.other.note(run)
    relayed.other.press("cancel", run)


def test_a_run_past_its_deadline_fails_and_its_solver_stops(relayed):
    run = relayed.keep_the_solver_busy()
    sql(relayed.stack, "UPDATE perish_run SET deadline = '2000-01-01' WHERE id = %s", run)
    relayed.assert_failed(run, "no result in time", relayed.other)
    eventually(lambda: not workers_of(relayed.stack.sidecar))


def test_a_run_waits_while_the_queue_is_full(relayed):
    relayed.use(PERISH_QUEUE="1")
    ahead, run = relayed.keep_the_solver_busy(), relayed.ask_for_more()
    assert "busy with other runs" in eventually(lambda: relayed.note(run))
    assert relayed.state(run) == "queued"
    relayed.other.press("cancel", ahead)
    relayed.assert_applied_once(run)


def test_the_sidecar_dies_while_a_run_waits_is_solved_and_is_delivered(relayed):
    relayed.use(PERISH_WORKERS="1")
    ahead, run = relayed.keep_the_solver_busy(), relayed.ask_for_more()
    assert "busy with other runs" in relayed.until(lambda: relayed.note(run))
    relayed.stack.sidecar.kill()
    relayed.other.press("cancel", ahead)

    with relayed.gate.closed():
        relayed.crash_sidecar()
        relayed.until(lambda: relayed.get("perish.run", run, "sends") == 2)
        relayed.wait_for_worker()
        result = relayed.to_odoo.hold(RESULT)
        relayed.crash_sidecar()

    relayed.until(result.caught.is_set)
    relayed.crash_sidecar()
    result.lose()
    relayed.assert_failed(run, "lost this run 3 times")

    with relayed.gate.closed():
        relayed.press("start", run)
        relayed.wait_for_worker()
        relayed.crash_sidecar()
    relayed.assert_applied_once(run)


def test_odoo_dies_at_every_stage_of_one_run(relayed):
    stack, submission = relayed.stack, relayed.to_sidecar.hold(SUBMISSION)
    with blocked_on(stack, "mrp_bom", "ACCESS EXCLUSIVE") as building_the_request:
        run = relayed.ask_for_more()
        building_the_request()
        relayed.kill_odoo()
    stack.odoo.start()

    relayed.until(submission.caught.is_set)
    relayed.kill_odoo()
    with blocked_on(stack, "mrp_production") as writing_the_orders:
        with blocked_on(stack, "perish_run_production") as writing_the_proposal:
            submission.release()  # So the solver works, and starts to deliver, with Odoo down.
            stack.odoo.start()
            relayed.wake_dispatcher()
            writing_the_proposal()
            relayed.kill_odoo()
        stack.odoo.start()
        relayed.wake_dispatcher()
        writing_the_orders()
        relayed.kill_odoo()
    stack.odoo.start()
    relayed.assert_applied_once(run)


def test_a_run_that_always_kills_the_job_fails_and_blocks_no_other(relayed):
    with blocked_on(relayed.stack, "mrp_production") as writing_the_orders:
        run = relayed.ask_for_more()
        for _ in range(3):
            sql(relayed.stack, "SELECT pg_terminate_backend(%s, 60000)", writing_the_orders())
            relayed.wake_dispatcher()
        relayed.assert_failed(run, "stopped 3 times")
    relayed.assert_applied_once(relayed.ask_for_more())
