"""The sidecar as a process that can be stopped, killed and started again at one address."""

import secrets
import signal
from pathlib import Path

from devtools import addon, environment
from devtools.network import LOOPBACK, answers, free_port
from devtools.processes import Command, Process
from devtools.state import ROOT


class Sidecar:
    def __init__(self, odoo_url: str, database: str, log: Path, source: Path = ROOT) -> None:
        self.source = source  # The checkout or release whose code it runs.
        self.port = free_port()
        self.url = f"http://{LOOPBACK}:{self.port}"
        self.log = log
        self.token = secrets.token_urlsafe(32)
        self.odoo_password = secrets.token_urlsafe(32)
        self.process: Process | None = None
        self._settings = {
            "PERISH_HOST": LOOPBACK,
            "PERISH_PORT": str(self.port),
            "PERISH_TOKEN": self.token,
            "PERISH_ODOO_URL": odoo_url,
            "PERISH_ODOO_DB": database,
            "PERISH_ODOO_LOGIN": addon.SIDECAR_LOGIN,
            "PERISH_ODOO_PASSWORD": self.odoo_password,
        }

    def start(self, **settings: str) -> None:
        """Start it unless it is running, and wait until it answers. `settings` are variables."""
        if self.process and self.process.running:
            return
        arguments = [str(environment.PYTHON), "-m", "solver_sidecar", "serve"]
        command = Command(arguments, self.log, self._settings | settings, cwd=self.source)
        self.process = Process(command)
        self.process.wait_until(lambda: answers(self.port, "/health"), "The sidecar")

    def restart(self, **settings: str) -> None:
        self.stop()
        self.start(**settings)

    def stop(self) -> None:
        if self.process:
            self.process.stop()

    def kill(self) -> None:
        """End it and its workers without warning."""
        if self.process:
            self.process.stop(signal.SIGKILL)
