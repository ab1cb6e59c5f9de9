"""The service's settings, and what it does with its secrets."""

import logging
import re
import signal
import subprocess
import sys

import pytest
import requests

from solver_sidecar.errors import BadInput
from solver_sidecar.service.app import RedactingFormatter
from solver_sidecar.service.settings import Settings

from .support import HANG_SECONDS, ROOT, ended, endless, eventually, workers

ONE = {
    "PERISH_TOKEN": "s3cret-token",
    "PERISH_ODOO_URL": "http://127.0.0.1:1",
    "PERISH_ODOO_DB": "packer",
    "PERISH_ODOO_PASSWORD": "s3cret-password",
}
TWO = """
[packer]
url = "http://127.0.0.1:1/"
token = "s3cret-1"
password = "s3cret-2"

[dairy]
database = "packer"
url = "http://127.0.0.1:2"
token = "s3cret-3"
api_key = "s3cret-4"
"""


def from_file(tmp_path, text, **variables):
    (tmp_path / "databases.toml").write_bytes(text.encode())
    return Settings.read({"PERISH_DATABASES": str(tmp_path / "databases.toml"), **variables})


@pytest.mark.parametrize("text", [TWO, "\ufeff" + TWO.replace("\n", "\r\n")])
def test_a_file_lists_several_databases(tmp_path, text):
    settings = from_file(tmp_path, text, PERISH_TOKEN="")
    assert [(db.label, db.name, db.url) for db in settings.databases] == [
        ("packer", "packer", "http://127.0.0.1:1"),
        ("dairy", "packer", "http://127.0.0.1:2"),
    ]
    assert sorted(settings.secrets) == [f"s3cret-{number}" for number in (1, 2, 3, 4)]
    assert "s3cret" not in repr(settings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "names no database"),
        ("[packer", "not valid TOML"),
        ('token = "s3cret"', "should stand under a heading"),
        (TWO.replace("s3cret-3", "s3cret-1"), '"packer" and "dairy" have the same token'),
        (TWO.replace('"s3cret-3"', '" "'), '"dairy": token is not set'),
        (TWO.replace('"s3cret-3"', "3"), "token should be text"),
        (TWO.replace("api_key", "key"), '"key" is not one of'),
        (TWO.replace("api_key", "login"), "neither api_key nor password"),
    ],
)
def test_a_bad_file_is_explained_without_its_secrets(tmp_path, text, cause):
    with pytest.raises(BadInput, match=cause) as refusal:
        from_file(tmp_path, text)
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PERISH_TOKEN", " "),
        ("PERISH_TOKEN", "s3cret-é"),
        ("PERISH_ODOO_URL", "http://me:s3cret@127.0.0.1:1"),
        ("PERISH_ODOO_PASSWORD", ""),
        ("PERISH_MEMORY_LIMIT", "2GB"),
        ("PERISH_QUEUE", "9" * 5000),
        ("PERISH_METRICS_TOKEN", ONE["PERISH_TOKEN"]),
        ("PERISH_DATABASES", "databases.toml"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_variable_is_named_without_its_secret(name, value):
    with pytest.raises(BadInput, match=name) as refusal:
        Settings.read(ONE | {name: value})
    assert "s3cret" not in str(refusal.value)


def test_a_secret_that_an_error_quotes_is_not_logged():
    error = ValueError("bad header s3cret-token")
    record = logging.makeLogRecord({"msg": "failed", "exc_info": (ValueError, error, None)})
    assert RedactingFormatter(Settings.read(ONE).secrets).format(record).endswith("bad header ***")


def test_the_service_listens_on_loopback_logs_runs_by_name_and_stops_cleanly():
    command = [sys.executable, "-m", "solver_sidecar", "serve", "--port", "0"]
    with subprocess.Popen(command, env=ONE, cwd=ROOT, stderr=subprocess.PIPE, text=True) as service:
        try:
            [port] = re.findall(r"on 127\.0\.0\.1 port (\d+)", service.stderr.readline())
            run = {"key": "s3cret-key", "name": "RUN/7", "database": "packer", "request": endless()}
            headers = {"Authorization": "Bearer s3cret-token"}
            requests.post(
                f"http://127.0.0.1:{port}/runs", json=run, headers=headers, timeout=HANG_SECONDS
            )
            [worker] = eventually(lambda: workers(service.pid))
            service.send_signal(signal.SIGTERM)
            log = service.communicate(timeout=HANG_SECONDS)[1]
        finally:
            service.kill()
    assert service.returncode == 0 and ended(worker)
    assert [line.partition(" INFO ")[2] for line in log.splitlines()] == [
        "packer run RUN/7: queued",
        "packer run RUN/7: solving a production request",
        "packer run RUN/7: cancelled",
        "stopped",
    ]


@pytest.mark.parametrize(
    ("secret", "key"), [("long enough", "long enough"), ("short", ""), ("crème fraîche", "")]
)
def test_a_secret_given_as_both_is_a_key_if_it_can_be(secret, key):
    both = {"PERISH_ODOO_PASSWORD": secret, "PERISH_ODOO_API_KEY": secret}
    [database] = Settings.read(ONE | both).databases
    assert (database.api_key, database.password) == (key, secret)
