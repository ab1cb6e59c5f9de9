"""A private PostgreSQL cluster.

It listens on loopback and has one role that can log in, with a password.

PostgreSQL refuses to run as root, so root runs it as `nobody`, who cannot enter `.dev`. That user
gets the data folder as an open descriptor, and a temporary copy of any binaries that lie there,
and no permission has to change along the way.
"""

import os
import pwd
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from devtools import postgres_builds, state
from devtools.network import LOOPBACK, free_port
from devtools.postgres_builds import Build
from devtools.processes import Command, Process

ROLE = "odoo"
_LOCALE = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"


@dataclass(frozen=True)
class Server:
    port: int
    process: Process


@dataclass(frozen=True)
class Cluster:
    folder: Path
    log: Path
    build: Build

    def create(self, password: str) -> None:
        """Make the cluster and Odoo's role. The superuser gets no password, and so no login."""
        self.folder.mkdir(mode=0o700)
        with self._command(
            "initdb",
            "--username=postgres",
            "--auth-local=reject",
            "--auth-host=scram-sha-256",
            "--encoding=UTF8",
            f"--locale={_LOCALE}",
            "--no-sync",
        ) as initdb:
            initdb.check("Could not create the PostgreSQL cluster")
        statement = f"CREATE ROLE {ROLE} LOGIN CREATEDB PASSWORD '{password}'\n"
        with self._command("postgres", "--single", "--exit_on_error=on", "postgres") as session:
            replace(session, input=statement).check("Could not create Odoo's database role")

    @contextmanager
    def serving(self, *, durable: bool) -> Iterator[Server]:
        """Run the server on a free port. Unless `durable`, a power cut may corrupt it."""
        port = free_port()
        settings = {
            "listen_addresses": LOOPBACK,
            "port": port,
            "unix_socket_directories": "",
            "fsync": "on" if durable else "off",
            "synchronous_commit": "off",
            "max_wal_size": "64MB",
            "min_wal_size": "32MB",
        }
        if not durable:
            # Compiling a query costs more than running it on so little data.
            settings |= {"jit": "off", "full_page_writes": "off"}
        options = [f"--{name}={value}" for name, value in settings.items()]
        with self._command("postgres", *options) as command, Process(command) as process:
            process.wait_until(lambda: _accepts_connections(self.build, port), "PostgreSQL")
            yield Server(port, process)

    @contextmanager
    def _command(self, program: str, *options: str) -> Iterator[Command]:
        # The program inherits the locked descriptor, so a server that is still stopping after
        # its parent was killed makes the next one wait.
        with state.locked(self.folder, waiting_for="PostgreSQL to stop") as descriptor:
            account = _unprivileged_account()
            binaries, data, leftovers = self.build.binaries, self.folder, []
            if account:
                _give(self.folder, account)
                data = Path(f"/proc/self/fd/{descriptor}")
                if self.build.private:
                    copy, binaries = postgres_builds.public_copy(self.build)
                    leftovers = [copy]
            yield Command(
                [binaries / program, *options],
                self.log,
                variables={"PGDATA": str(data), "LC_ALL": "C"},
                cwd=Path("/"),
                stop_signal=signal.SIGINT,  # SIGTERM would wait for every client to leave.
                account=account,
                descriptors=[descriptor],
                leftovers=leftovers,
            )


def _accepts_connections(build: Build, port: int) -> bool:
    address = f"host={LOOPBACK} port={port} user={ROLE} dbname=postgres sslmode=disable"
    probe = subprocess.run([build.binaries / "pg_isready", "-qd", address], env={}, check=False)
    return probe.returncode == 0


def _unprivileged_account() -> tuple[int, int] | None:
    if os.geteuid() != 0:
        return None
    nobody = pwd.getpwnam("nobody")
    return nobody.pw_uid, nobody.pw_gid


def _give(folder: Path, account: tuple[int, int]) -> None:
    if folder.stat().st_uid != account[0]:
        for path in [*folder.rglob("*"), folder]:
            os.chown(path, *account, follow_symlinks=False)
