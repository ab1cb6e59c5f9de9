"""`./dev demo`, in a second checkout that borrows this one's Odoo and template database."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

from devtools import instance, state
from devtools.network import free_port
from devtools.rpc import Client
from tests.setup.test_processes import alive


@pytest.fixture(scope="module")
def checkout(tmp_path_factory, copy_checkout):
    folder = copy_checkout(tmp_path_factory.mktemp("demo") / "my orchard")
    (folder / ".dev").mkdir(mode=0o700)
    odoo_home = instance.prepare()
    instance.copy_template(odoo_home, folder / ".dev/template")
    (folder / ".dev/cache").symlink_to(state.folder("cache"))  # Odoo is compiled only once.
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ODOO_HOME", str(odoo_home))
        patch.setenv("NUMBA_DISABLE_JIT", "1")  # Nothing is solved, so no kernel need be compiled.
        yield folder
    shutil.rmtree(folder)


def refusal(checkout, *arguments, **variables):
    command = [sys.executable, checkout / "dev", *arguments]
    run = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert run.returncode == 1
    [line] = run.stderr.splitlines()
    return line


class Demo:
    def __init__(self, process, port):
        self.process = process
        self.url = f"http://127.0.0.1:{port}"
        self.output = ""
        for line in process.stdout:
            self.output += line
            if self.url in line:
                break
        assert self.url in self.output, self.output
        self.servers = psutil.Process(process.pid).children(recursive=True)
        self.odoo = Client(self.url, "demo", "admin", "admin")

    def partners(self, name):
        return self.odoo.call("res.partner", "search_count", [("name", "=", name)])

    def server(self, word):
        return next(s for s in self.servers if s.is_running() and word in s.cmdline())


@contextmanager
def demo(checkout, *options):
    port = free_port()
    command = [sys.executable, checkout / "dev", "demo", f"--port={port}", *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            yield Demo(process, port)
        finally:
            process.terminate()
            process.communicate()


def test_a_busy_port_is_named_before_anything_is_set_up(checkout):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        line = refusal(checkout, "demo", f"--port={port}")
    assert line == f"error: Port {port} is in use. Stop what listens there, or pass --port N."


def test_a_wrong_odoo_home_is_named(checkout, tmp_path):
    line = refusal(checkout, "demo", ODOO_HOME=str(tmp_path))
    assert line.startswith(f"error: ODOO_HOME has no Odoo at {tmp_path}")


@pytest.mark.slow
def test_the_demo_keeps_its_data_until_told_otherwise_and_always_cleans_up(checkout):
    with demo(checkout) as first:
        first.odoo.call("res.partner", "create", {"name": "Corner shop"})
        subtypes = first.odoo.call("perish.subtype", "search_count", [])
        token = first.odoo.call("ir.config_parameter", "get_param", "perish_atp.sidecar_token")
        assert token not in " ".join(first.server("solver_sidecar").cmdline())
        assert "already running" in refusal(checkout, "demo", f"--port={free_port()}")
        first.process.send_signal(signal.SIGINT)
        assert first.process.wait() == 0
        assert alive(first.servers) == []

    with (checkout / "perish_atp/__init__.py").open("a") as source:
        source.write("# Edited.\n")
    with demo(checkout) as second:
        assert "upgrading" in second.output
        assert second.partners("Corner shop") == 1
        assert second.odoo.call("perish.subtype", "search_count", []) == subtypes > 0
        second.process.kill()
        assert alive(second.servers) == []

    with demo(checkout, "--fresh") as third:
        assert third.partners("Corner shop") == 0
        third.server("solver_sidecar").kill()
        assert "error: The sidecar stopped" in third.process.stdout.read()
        assert third.process.wait() == 1
        assert alive(third.servers) == []
