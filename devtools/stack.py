"""The whole product running: PostgreSQL, Odoo with the demo company, and the sidecar."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from devtools.instance import DATABASE, Instance, scratch_instance
from devtools.network import LOOPBACK, answers, free_port
from devtools.processes import Process
from devtools.progress import step
from devtools.rpc import Client
from devtools.sidecar import Sidecar
from devtools.state import ROOT

CONNECT_SCRIPT = ROOT / "docker/connect.py"


class Odoo:
    """Odoo's server, which can be killed and started again at one address."""

    def __init__(
        self, instance: Instance, port: int, *options: str, launcher: Path | None = None
    ) -> None:
        self.url = f"http://{LOOPBACK}:{port}"
        self.process: Process | None = None
        self._port = port
        self._command = instance.odoo(
            "server", "--max-cron-threads=2", *options, port=port, launcher=launcher
        )

    def start(self) -> None:
        """Start it unless it is running, and wait until it answers."""
        if not (self.process and self.process.running):
            self.process = Process(self._command)
            self.process.wait_until(lambda: answers(self._port, "/web/login"), "Odoo")

    def stop(self, number: int | None = None) -> None:
        if self.process:
            self.process.stop(number)


@dataclass(frozen=True)
class Stack:
    url: str
    instance: Instance
    odoo: Odoo
    sidecar: Sidecar
    database: str = DATABASE

    @property
    def sidecar_url(self) -> str:
        return self.sidecar.url

    @property
    def token(self) -> str:
        return self.sidecar.token

    @property
    def sidecar_password(self) -> str:
        return self.sidecar.odoo_password

    @property
    def odoo_log(self) -> Path:
        return self.instance.odoo_log

    def rpc(self, login: str = "admin", password: str = "admin") -> Client:
        return Client(self.url, self.database, login, password)


@contextmanager
def scratch_stack(label: str = "stack", *, demo_company: bool = True) -> Iterator[Stack]:
    """A temporary stack on free ports. Only its logs outlast the block."""
    with scratch_instance(label) as instance:
        with step("Installing the addon"):
            instance.install()
        with serving(instance, free_port(), demo_company=demo_company) as stack:
            yield stack


@contextmanager
def serving(
    instance: Instance,
    port: int,
    *options: str,
    demo_company: bool = True,
    source: Path = ROOT,
    launcher: Path | None = None,
) -> Iterator[Stack]:
    """Serve an instance that has the addon, with the sidecar in `source` and new secrets."""
    odoo = Odoo(instance, port, *options, launcher=launcher)
    sidecar = Sidecar(odoo.url, DATABASE, instance.logs / "sidecar.log", source)
    with step("Setting up the company and the sidecar's credentials"):
        _connect(instance, sidecar, demo_company)
    with ExitStack() as running:
        with step("Starting Odoo and the sidecar"):
            running.callback(odoo.stop)
            running.callback(sidecar.stop)
            sidecar.start()
            odoo.start()
        yield Stack(odoo.url, instance, odoo, sidecar)


def _connect(instance: Instance, sidecar: Sidecar, demo_company: bool) -> None:
    settings = {
        "PERISH_SIDECAR_URL": sidecar.url,
        "PERISH_TOKEN": sidecar.token,
        "PERISH_ODOO_PASSWORD": sidecar.odoo_password,
        "PERISH_ADMIN_PASSWORD": "admin",
        "PERISH_DEMO": str(demo_company),
    }
    script = sidecar.source / CONNECT_SCRIPT.relative_to(ROOT)
    instance.shell(script.read_text("utf-8"), settings)
