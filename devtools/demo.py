"""`./dev demo`: one instance that is kept between starts, served until it is interrupted."""

import json
import time
from pathlib import Path
from typing import NoReturn

from devtools import addon, network, odoo_source, state, wkhtmltopdf
from devtools.errors import DevError
from devtools.instance import DATABASE, Instance, copy_template, opened, prepare
from devtools.progress import step
from devtools.stack import Stack, serving

_FOLDER = state.STATE / "demo"
# Says which Odoo and addon the database is up to date with. Without it there is no demo yet.
_VERSIONS = _FOLDER / "versions.json"


def run(port: int, fresh: bool) -> NoReturn:
    try:
        with state.locked(state.folder("locks") / "demo", waiting_for=None):
            _serve(port, fresh)
    except state.BusyError:
        raise DevError(
            "This checkout's demo is already running", "Use that one, or stop it with Ctrl-C."
        ) from None


def _serve(port: int, fresh: bool) -> NoReturn:
    network.require_free(port)
    odoo_home = prepare()
    wkhtmltopdf.provide()
    if fresh or not _VERSIONS.exists():
        _VERSIONS.unlink(missing_ok=True)
        state.remove(_FOLDER)
        copy_template(odoo_home, _FOLDER)
    logs = state.new_log_folder("demo")
    with opened(_FOLDER, odoo_home, logs, durable=True) as instance:
        _bring_up_to_date(instance)
        network.require_free(port)  # Setting up may have taken minutes.
        with serving(instance, port) as stack:
            _announce(stack, logs)
            _watch(stack)


def _bring_up_to_date(instance: Instance) -> None:
    current = {"odoo": odoo_source.fingerprint(instance.odoo_home), "addon": addon.fingerprint()}
    stored = json.loads(_VERSIONS.read_text()) if _VERSIONS.exists() else None
    if stored == current:
        return
    if stored is None:
        with step("Installing the addon"):
            instance.install()
            instance.shell(wkhtmltopdf.USE_SYSTEM_FONT)
    elif stored["odoo"] != current["odoo"]:
        with step("Odoo has changed: upgrading every app"):
            instance.upgrade("base")
    else:
        with step("The addon has changed: upgrading it"):
            instance.upgrade(addon.NAME)
    draft = _VERSIONS.with_suffix(".new")
    draft.write_text(json.dumps(current))
    draft.replace(_VERSIONS)


def _announce(stack: Stack, logs: Path) -> None:
    print(
        f"\nPerish ATP is running at {stack.url}\n"
        f"  Log in as admin, password admin (database {DATABASE}).\n"
        f"  Logs are in {state.shown(logs)}. Ctrl-C stops everything.",
        flush=True,
    )


def _watch(stack: Stack) -> NoReturn:
    parts = {
        "PostgreSQL": stack.instance.postgres.process,
        "Odoo": stack.odoo.process,
        "The sidecar": stack.sidecar.process,
    }
    while True:
        for name, process in parts.items():
            if process and not process.running:
                raise process.error(f"{name} stopped", "Run ./dev demo again; the data is kept.")
        time.sleep(0.5)
