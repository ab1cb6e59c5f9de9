"""The routes, over real HTTP with real workers. Results are collected here instead of in Odoo."""

import json
import queue
import socket
import threading
from dataclasses import replace

import pytest
import requests
import uvicorn
from prometheus_client.parser import text_string_to_metric_families

from solver_sidecar.errors import DeliveryFailed
from solver_sidecar.formats.limits import LARGEST_BODY
from solver_sidecar.service.api import create_app
from solver_sidecar.service.odoo_client import DELIVERY_RETRIES, deliver
from solver_sidecar.service.queue import Runs
from solver_sidecar.service.settings import Database, Settings
from solver_sidecar.workers import supervisor

from .support import HANG_SECONDS, NO_HURRY, ended, endless, eventually, example, workers


def promise():
    return example("promise", options={"time_limit": NO_HURRY})


class Sidecar:
    def __init__(self, url):
        self.url = url
        self.delivered = queue.Queue()
        self.receipts = queue.Queue()
        self.recipients = []
        self.problem = None

    def deliver(self, database, key, payload):
        self.recipients.append(database.label)
        self.delivered.put((key, json.loads(payload)))
        if isinstance(receipt := self.receipts.get(timeout=HANG_SECONDS), Exception):
            raise receipt
        return receipt

    def call(self, method, path, token="secret", **options):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return requests.request(
            method, self.url + path, headers=headers, timeout=HANG_SECONDS, **options
        )

    def submit(self, key, request, database="packer", token="secret"):
        body = {"key": key, "database": database, "request": request}
        return self.call("POST", "/runs", token, json=body)

    def metrics(self, token):
        families = text_string_to_metric_families(self.call("GET", "/metrics", token).text)
        samples = (sample for family in families for sample in family.samples)
        return {(sample.name, *sample.labels.values()): sample.value for sample in samples}


@pytest.fixture
def odoo(closed_url):
    return Database("packer", closed_url, "packer", "secret", password="password")


@pytest.fixture
def sidecar(odoo):
    dairy = replace(odoo, label="dairy", name="dairy", token="cream")
    settings = Settings((odoo, dairy), workers=1, queue=2, metrics_token="monitor")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        sidecar = Sidecar(f"http://127.0.0.1:{listener.getsockname()[1]}")
        runs = Runs(settings, supervisor.solve, sidecar.deliver)
        app = create_app(settings, runs, lambda: sidecar.problem)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        eventually(lambda: server.started)
        yield sidecar
        server.should_exit = True
        thread.join()
        runs.close()


@pytest.mark.parametrize("token", [None, "wrong", "sécret", "monitor"])
def test_only_health_and_readiness_are_open(sidecar, token):
    for path in ("/health", "/ready"):
        assert sidecar.call("GET", path, token).status_code == 200
    for route in ("GET /connection", "POST /runs", "GET /runs/k", "DELETE /runs/k"):
        assert sidecar.call(*route.split(), token).status_code == 401
    assert sidecar.call("GET", "/metrics", token).ok == (token == "monitor")


def test_a_cluster_problem_makes_it_unready_and_only_callers_see_the_cause(sidecar):
    sidecar.problem = "The cluster has no workers."
    answer = sidecar.call("GET", "/ready", token=None)
    assert answer.status_code == 503 and "cluster" not in answer.text
    assert sidecar.call("GET", "/health").ok
    assert sidecar.call("GET", "/connection?database=packer").json()["problem"] == sidecar.problem


@pytest.mark.parametrize("receipt", [True, False, DeliveryFailed("down")])
def test_a_run_is_solved_once_delivered_and_forgotten(sidecar, receipt):
    assert sidecar.submit("run/1", promise()).status_code == 202
    key, result = sidecar.delivered.get(timeout=HANG_SECONDS)
    assert (key, result["objective"]) == ("run/1", 3890)

    assert sidecar.submit(key, promise()).json() == {"key": key, "state": "delivering"}
    assert not workers()
    sidecar.receipts.put(receipt)
    eventually(lambda: sidecar.call("GET", "/runs/run/1").status_code == 404)


def test_bad_runs_are_refused_with_their_cause(sidecar):
    for answer, cause in [
        (sidecar.submit("k", example("promise", horizon=None)), "horizon: "),
        (sidecar.submit("k", promise(), "other"), 'not to "other"'),
        (sidecar.submit("\x00", promise()), "key: "),
        (sidecar.call("POST", "/runs", data="{"), "not valid JSON"),
    ]:
        assert answer.status_code == 422
        assert cause in answer.json()["detail"]


def test_a_body_past_the_limit_is_refused(sidecar):
    answer = sidecar.call("POST", "/runs", data=b" " * (LARGEST_BODY + 2**20))
    assert answer.status_code == 413 and "larger than" in answer.json()["detail"]


def test_databases_are_kept_apart(sidecar):
    sidecar.submit("k", endless())
    sidecar.submit("waits", endless())
    assert sidecar.submit("more", endless()).status_code == 429
    assert sidecar.call("GET", "/runs/k", "cream").status_code == 404
    sidecar.call("DELETE", "/runs/k", "cream")
    assert sidecar.call("GET", "/runs/k").ok
    assert sidecar.submit("k", promise(), "packer", "cream").status_code == 422
    assert sidecar.submit("k", promise(), "dairy", "cream").json()["state"] == "queued"

    for key in ("waits", "k"):
        sidecar.call("DELETE", f"/runs/{key}")
    key, result = sidecar.delivered.get(timeout=HANG_SECONDS)
    sidecar.receipts.put(True)
    assert (key, result["objective"], sidecar.recipients) == ("k", 3890, ["dairy"])


def test_metrics_count_runs_and_show_a_database_only_its_own(sidecar):
    sidecar.submit("k", promise())
    sidecar.submit("bad", {}, "dairy", "cream")
    sidecar.delivered.get(timeout=HANG_SECONDS)
    assert sidecar.metrics("secret")["perish_runs", "packer", "delivering"] == 1
    sidecar.receipts.put(True)
    eventually(lambda: not sidecar.call("GET", "/runs/k").ok)

    counted = {
        ("perish_runs", "packer", "delivering"): 0,
        ("perish_solves_total", "packer", "promise", "optimal"): 1,
        ("perish_solve_seconds_count", "packer", "promise"): 1,
        ("perish_deliveries_total", "packer", "taken"): 1,
        ("perish_refusals_total", "dairy", "422"): 1,
    }
    assert counted.items() <= sidecar.metrics("monitor").items()
    assert {series[1] for series in sidecar.metrics("cream")} == {"dairy"}


def test_runs_queue_up_and_cancelling_makes_room(sidecar):
    sidecar.submit("first", endless())
    [worker] = eventually(workers)
    assert sidecar.call("GET", "/runs/first").json()["state"] == "solving"
    assert sidecar.submit("second", promise()).json()["state"] == "queued"
    assert sidecar.submit("third", promise()).status_code == 429

    assert sidecar.call("DELETE", "/runs/first").status_code == 204
    assert sidecar.delivered.get(timeout=HANG_SECONDS)[0] == "second"
    sidecar.receipts.put(True)
    assert ended(worker)


def test_a_run_under_way_reports_its_best_totals_but_no_rows(sidecar):
    sidecar.submit("first", endless())
    best = eventually(lambda: sidecar.call("GET", "/runs/first").json()["best"])
    assert best["status"] == "feasible" and isinstance(best["objective"], float)
    assert not any(isinstance(value, list) for value in best.values())


def test_a_crash_of_the_worker_is_delivered_as_an_error(sidecar):
    sidecar.submit("k", endless())
    eventually(workers)[0].kill()
    _, payload = sidecar.delivered.get(timeout=HANG_SECONDS)
    sidecar.receipts.put(True)
    assert payload.keys() == {"format", "error"}
    assert "killed by signal 9" in payload["error"]


@pytest.mark.parametrize(
    ("database", "problem"), [("other", 'not to "other"'), ("packer", "cannot reach Odoo")]
)
def test_the_connection_test_says_what_is_wrong(sidecar, database, problem):
    answer = sidecar.call("GET", "/connection", params={"database": database}).json()
    released = ["promise", "production", "replenishment", "procurement", "forecast"]
    assert answer["models"] == [*released, "network"]
    assert problem in answer["problem"]


@pytest.mark.parametrize("api_key", ["", "key"], ids=["XML-RPC", "JSON-2"])
def test_delivery_is_retried_and_then_given_up(odoo, api_key, caplog):
    retries = DELIVERY_RETRIES.new(backoff_factor=0)
    with pytest.raises(DeliveryFailed, match="cannot reach Odoo"):
        deliver(replace(odoo, api_key=api_key), "k", "{}", retries)
    assert caplog.text.count("Retrying") == 6


@pytest.mark.parametrize("api_key", ["", "key"], ids=["XML-RPC", "JSON-2"])
def test_a_server_that_is_not_odoo_is_named(odoo, api_key, sidecar):
    with pytest.raises(DeliveryFailed, match=r"\(HTTP 404\) is not a working Odoo 19"):
        deliver(replace(odoo, url=sidecar.url, api_key=api_key), "k", "{}")
