"""An Odoo instance: a folder with a PostgreSQL cluster and a filestore, and commands on it.

Installing the addon's dependencies takes a minute or two, so it is done once, into a template.
A second template adds Odoo's optional apps. Every other instance starts as a copy of one of
those folders, and has a PostgreSQL server to itself.
"""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from devtools import addon, environment, odoo_source, postgres, postgres_builds, state
from devtools.network import LOOPBACK, free_port
from devtools.processes import Command
from devtools.progress import step

DATABASE = "demo"
_DATA = "postgres"
_TEMPLATE = state.STATE / "template"
_APPS_TEMPLATE = state.STATE / "template-apps"
# A scratch database must not contact Odoo's online services.
_STAY_OFFLINE = """
env.ref("mail.ir_cron_module_update_notification").active = False
env.cr.commit()
autocomplete = [("name", "=", "partner_autocomplete"), ("state", "=", "installed")]
if module := env["ir.module.module"].search(autocomplete):
    module.button_immediate_uninstall()
"""


@dataclass(frozen=True)
class Instance:
    """An instance whose PostgreSQL is running."""

    folder: Path
    logs: Path
    odoo_home: Path
    postgres: postgres.Server

    @property
    def odoo_log(self) -> Path:
        return self.logs / "odoo.log"

    @property
    def connection(self) -> dict[str, str]:
        """The variables with which libpq, and so Odoo, reaches the database."""
        return {
            "PGHOST": LOOPBACK,
            "PGPORT": str(self.postgres.port),
            "PGUSER": postgres.ROLE,
            "PGPASSWORD": _password_file(self.folder).read_text(),
            "PGDATABASE": DATABASE,
        }

    def install(self, *modules: str) -> None:
        """Install modules, by default the addon."""
        names = ",".join(modules or [addon.NAME])
        self.odoo("server", f"--init={names}", "--stop-after-init").check(
            f"Odoo could not install {names}"
        )

    def upgrade(self, module: str) -> None:
        self.odoo("server", f"--update={module}", "--stop-after-init").check(
            f"Odoo could not upgrade {module}", "To start over with new data, pass --fresh."
        )

    def shell(self, script: str, variables: Mapping[str, str] | None = None) -> None:
        """Run Python inside Odoo, with `env` defined. Only what it commits is kept."""
        self.odoo("shell", script=script, variables=variables).check("A script failed in Odoo")

    def odoo(
        self,
        subcommand: str,
        *options: str,
        port: int | None = None,
        script: str | None = None,
        variables: Mapping[str, str] | None = None,
        launcher: Path | None = None,
        python: Path | None = None,
    ) -> Command:
        """Odoo's command line for this instance, which ignores the user's own Odoo settings.

        `--workers` needs a `launcher`, a script like odoo-bin, since Odoo then runs it again.
        """
        # Python 3.10 has no -P.
        interpreter = [str(python)] if python else [str(environment.PYTHON), "-P"]
        program = [str(launcher)] if launcher else ["-m", "odoo"]
        common = [
            f"--addons-path=.,{addon.APP_TESTS.parent}",
            f"--data-dir={self.folder / 'odoo'}",
            f"--http-interface={LOOPBACK}",
            f"--http-port={port or free_port()}",
            "--no-database-list",
            "--smtp=",  # No mail leaves a demo or a test.
        ]
        settings = {"PYTHONPATH": str(self.odoo_home), "ODOO_RC": os.devnull}
        return Command(
            [*interpreter, *program, subcommand, *common, *options],
            self.odoo_log,
            variables={**self.connection, **settings, **(variables or {})},
            input=script,
        )


@contextmanager
def scratch_instance(label: str = "scratch", *, apps: bool = False) -> Iterator[Instance]:
    """A temporary instance that has the addon's dependencies, and the optional `apps` if asked.

    Only its logs outlast the block.
    """
    odoo_home = prepare()
    with state.scratch_folder() as scratch:
        copy_template(odoo_home, scratch / "instance", apps=apps)
        with opened(scratch / "instance", odoo_home, state.new_log_folder(label)) as instance:
            yield instance


def prepare() -> Path:
    """Set up the Python environment and Odoo's source, and return where Odoo is."""
    odoo_source.given()  # A mistyped ODOO_HOME should not cost a download first.
    environment.ensure()
    return odoo_source.ensure()


@contextmanager
def opened(folder: Path, odoo_home: Path, logs: Path, durable: bool = False) -> Iterator[Instance]:
    build = postgres_builds.able_to_read(folder / _DATA)
    with _cluster(folder, logs, build).serving(durable=durable) as server:
        yield Instance(folder, logs, odoo_home, server)


def copy_template(odoo_home: Path, target: Path, *, apps: bool = False) -> None:
    with state.exclusively("apps template database" if apps else "template database"):
        shutil.copytree((_apps_template if apps else _template)(odoo_home), target)


def ensure_template(odoo_home: Path) -> None:
    with state.exclusively("template database"):
        _template(odoo_home)


def _template(odoo_home: Path) -> Path:
    return _kept(_TEMPLATE, odoo_home, addon.dependencies(), _build_template)


def _apps_template(odoo_home: Path) -> Path:
    modules = addon.dependencies() + addon.optional_apps()
    return _kept(_APPS_TEMPLATE, odoo_home, modules, _build_apps_template)


def _kept(folder: Path, odoo_home: Path, modules: list[str], build: Callable[[Path], None]) -> Path:
    """The folder, built anew if what it was made from has changed."""
    versions = (odoo_source.fingerprint(odoo_home), postgres_builds.preferred().major)
    key = repr((*versions, modules, _STAY_OFFLINE))
    stamp = folder / "made-from"
    if not (stamp.exists() and stamp.read_text() == key):
        stamp.unlink(missing_ok=True)
        state.remove(folder)
        with step("Installing Odoo's apps, once (a minute or two)"):
            build(odoo_home)
        stamp.write_text(key)
    return folder


def _build_template(odoo_home: Path) -> None:
    logs = state.new_log_folder("template")
    password = secrets.token_hex(24)
    _TEMPLATE.mkdir()
    _password_file(_TEMPLATE).write_text(password)
    _cluster(_TEMPLATE, logs, postgres_builds.preferred()).create(password)
    with opened(_TEMPLATE, odoo_home, logs) as instance:
        instance.install(*addon.dependencies())
        instance.shell(_STAY_OFFLINE)


def _build_apps_template(odoo_home: Path) -> None:
    copy_template(odoo_home, _APPS_TEMPLATE)
    with opened(_APPS_TEMPLATE, odoo_home, state.new_log_folder("template")) as instance:
        # Point of Sale needs partner_autocomplete, so it stays. It contacts nobody during a test.
        instance.install(*addon.optional_apps())


def _cluster(folder: Path, logs: Path, build: postgres_builds.Build) -> postgres.Cluster:
    return postgres.Cluster(folder / _DATA, logs / "postgres.log", build)


def _password_file(folder: Path) -> Path:
    return folder / "postgres-password"
