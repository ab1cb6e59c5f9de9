"""No process outlives the one that asked for it, and failures are explained in a line."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from devtools.errors import DevError
from devtools.processes import Command, Process
from devtools.state import ROOT
from tests.e2e.packhouse import TIMEOUT_SECONDS

SHELL_WITH_A_CHILD = "sleep 600 & echo started; wait"


def alive(processes):
    """Wait for the processes to end, and return those that hang. A zombie has ended."""
    give_up = time.monotonic() + TIMEOUT_SECONDS
    while (running := list(filter(_running, processes))) and time.monotonic() < give_up:
        time.sleep(0.05)
    return running


def _running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_killing_the_parent_ends_every_descendant_and_removes_leftovers(tmp_path):
    leftover = tmp_path / "leftover"
    leftover.mkdir()
    script = (
        "from devtools.processes import Command\n"
        f"Command(['sh', '-c', {SHELL_WITH_A_CHILD!r}], leftovers=[{str(leftover)!r}]).run()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE
    ) as parent:
        assert parent.stdout.readline() == b"started\n"
        descendants = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(descendants) == 3  # The guard, the shell and its child.
    assert alive(descendants) == []
    assert not leftover.exists()


def test_children_end_with_a_command_that_forgot_them(tmp_path):
    log = tmp_path / "log"
    assert Command(["sh", "-c", "sleep 600 & echo $!; exit 3"], log).run() == 3
    with suppress(psutil.NoSuchProcess):
        assert alive([psutil.Process(int(log.read_text()))]) == []


def test_a_failure_quotes_its_own_error_on_one_line(tmp_path):
    log = tmp_path / "log"
    log.write_text("error: from an earlier run\n")
    script = "print('working'); raise ValueError('no such lot')"
    with pytest.raises(DevError) as failure:
        Command([sys.executable, "-c", script], log).check("It failed", "Try again.")
    assert str(failure.value) == f"It failed: ValueError: no such lot. Try again. See {log}."


def test_a_missing_program_is_named(tmp_path):
    with pytest.raises(DevError, match="cannot run no-such-program"):
        Command(["no-such-program"], tmp_path / "log").check("It failed")


def test_a_server_that_dies_is_not_waited_for(tmp_path):
    with (
        Process(Command(["sh", "-c", "echo out of memory"], tmp_path / "log")) as server,
        pytest.raises(DevError, match="The server did not start: out of memory"),
    ):
        server.wait_until(lambda: False, "The server")


def test_the_users_own_odoo_and_postgres_settings_stay_out(tmp_path, monkeypatch):
    for name in ("PGSERVICE", "ODOO_WITH_DEMO", "PERISH_TOKEN", "ORCHARD"):
        monkeypatch.setenv(name, "mine")
    log = tmp_path / "log"
    Command(["sh", "-c", "echo $PGSERVICE/$ODOO_WITH_DEMO/$PERISH_TOKEN/$ORCHARD"], log).run()
    assert log.read_text() == "///mine\n"
