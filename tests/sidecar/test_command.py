"""The command and its workers, as real processes."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
import requests

from solver_sidecar.reading import parse_request
from solver_sidecar.solving.deadline import CLOCK
from solver_sidecar.workers import supervisor

from .support import HANG_SECONDS, NO_HURRY, ROOT, ended, endless, eventually, example, workers

COMMAND = [sys.executable, "-m", "solver_sidecar"]
SETTINGS = {
    "PERISH_TOKEN": "secret",
    "PERISH_ODOO_URL": "http://127.0.0.1:1",
    "PERISH_ODOO_DB": "packer",
    "PERISH_ODOO_PASSWORD": "password",
}


def environment(settings):
    return {k: v for k, v in os.environ.items() if not k.startswith("PERISH_")} | settings


def run(*arguments, document=None, settings=None):
    return subprocess.run(
        [*COMMAND, *arguments],
        input=json.dumps(document),
        env=environment(settings or {}),
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=HANG_SECONDS,
    )


@pytest.mark.parametrize(
    ("policy", "profit"), [("freshest", 2500), ("oldest", 3575), ("optimal", 3890)]
)
def test_the_example_of_the_promising_paper(tmp_path, policy, profit):
    file = tmp_path / "request.json"
    file.write_text(json.dumps(example("promise", policy=policy, options={"time_limit": NO_HURRY})))
    done = run("solve", str(file))
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (0, profit)
    assert f"objective {profit:,}" in done.stderr.splitlines()[-1]


def test_bad_input_exits_with_2():
    done = run("solve", "-", document=example("promise", horizon="[soon]"))
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == 'perish-solver: horizon: should be a whole number (got "[soon]")\n'


def test_a_missing_file_exits_with_2():
    done = run("solve", "no such file")
    assert done.returncode == 2
    assert "cannot read 'no such file'" in done.stderr


def test_a_worker_that_hangs_is_killed_and_its_best_plan_is_kept(monkeypatch):
    frozen = []

    def freeze(_):
        for worker in workers():
            worker.suspend()
            frozen.append(worker)
        monkeypatch.setattr(CLOCK, "lead", 2 * NO_HURRY)  # The deadline passes.

    result = supervisor.solve(parse_request(endless()), on_progress=freeze)
    assert (result["status"], result["stopped"]) == ("feasible", "deadline")
    assert ended(frozen[0])


@pytest.mark.parametrize(
    ("name", "value"), [("PERISH_TOKEN", ""), ("PERISH_WORKERS", "0"), ("PERISH_ODOO_URL", "odoo")]
)
def test_the_service_does_not_start_with_a_bad_setting(name, value):
    done = run("serve", "--port", "0", settings=SETTINGS | {name: value})
    assert done.returncode == 2
    assert name in done.stderr


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        done = run("serve", settings=SETTINGS | {"PERISH_PORT": port})
    assert done.returncode == 2
    assert f"cannot listen on 127.0.0.1 port {port}" in done.stderr


@contextmanager
def service(odoo_url):
    settings = environment(SETTINGS | {"PERISH_ODOO_URL": odoo_url})
    command = [*COMMAND, "serve", "--port", "0"]
    with subprocess.Popen(command, env=settings, cwd=ROOT, stderr=subprocess.PIPE) as process:
        try:
            [port] = re.findall(rb"127\.0\.0\.1 port (\d+)", process.stderr.readline())
            yield process, f"http://127.0.0.1:{int(port)}"
        finally:
            process.kill()


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_service(stop, closed_url):
    with service(closed_url) as (process, url):
        body = {"key": "k", "database": "packer", "request": endless()}
        headers = {"Authorization": "Bearer secret"}
        reply = requests.post(f"{url}/runs", json=body, headers=headers, timeout=HANG_SECONDS)
        reply.raise_for_status()
        [worker] = eventually(lambda: workers(process.pid))
        eventually(lambda: worker.cpu_times().user > 1.5)
        process.send_signal(stop)
        process.wait(HANG_SECONDS)
        eventually(lambda: ended(worker))
