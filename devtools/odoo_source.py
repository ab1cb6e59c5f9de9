"""Finds Odoo 19: in `ODOO_HOME`, else from Debian's package, else by a shallow clone."""

import hashlib
import os
import re
from pathlib import Path

from devtools import debian, state
from devtools.errors import DevError
from devtools.processes import Command
from devtools.progress import say, step

SERIES = "19.0"
GIT_URL = "https://github.com/odoo/odoo.git"


def ensure() -> Path:
    """Return the folder that holds the `odoo` package, fetching it the first time."""
    if home := given():
        return home
    with state.exclusively("Odoo source"):
        return fetch(state.folder("odoo"))


def given() -> Path | None:
    """The tree that `ODOO_HOME` names, once it is seen to be Odoo 19."""
    if not (setting := os.environ.get("ODOO_HOME")):
        return None
    home = Path(setting).expanduser().resolve()
    remedy = f"Point it at the folder that holds Odoo {SERIES}'s odoo/release.py, or unset it."
    try:
        series = _series(home)
    except OSError as error:
        raise DevError(f"ODOO_HOME has no Odoo at {home} ({error.strerror})", remedy) from error
    if series != SERIES:
        raise DevError(f"ODOO_HOME holds Odoo {series}", remedy)
    return home


def fetch(store: Path) -> Path:
    """Return the Odoo kept in `store`. A download moves there only once it is complete."""
    unpacked, cloned = store / "debian", store / "git"
    if unpacked.exists():
        return unpacked / debian.ODOO_HOME
    if cloned.exists():
        return cloned
    log = state.folder("logs") / "odoo-source.log"
    if mirror := debian.mirror():
        try:
            with step("Getting Odoo 19 from Debian"), state.scratch_folder() as scratch:
                debian.unpack_odoo(mirror, scratch, log).rename(unpacked)
            return unpacked / debian.ODOO_HOME
        except DevError as error:
            say(f"{error.cause}. Trying git instead.")
    with step(f"Cloning Odoo {SERIES}"), state.scratch_folder() as scratch:
        _clone(scratch / "odoo", log).rename(cloned)
    return cloned


def fingerprint(home: Path) -> str:
    """A text that changes when `home` is replaced, or moves to another commit."""
    markers = [home / "odoo/release.py", home / ".git/logs/HEAD"]
    times = [marker.stat().st_mtime_ns for marker in markers if marker.exists()]
    return hashlib.sha256(repr((str(home), times)).encode()).hexdigest()


def _clone(target: Path, log: Path) -> Path:
    url = os.environ.get("ODOO_GIT_URL") or GIT_URL
    Command(
        ["git", "clone", "--depth=1", f"--branch={SERIES}", "--", url, target],
        log,
        variables={"GIT_TERMINAL_PROMPT": "0"},
    ).check(
        "Could not download Odoo",
        f"Check the network and run this again, or set ODOO_HOME to an Odoo {SERIES} tree.",
    )
    return target


def _series(home: Path) -> str:
    release = (home / "odoo/release.py").read_text("utf-8", errors="replace")
    found = re.search(r"^version_info = \(([^,]+), *(\d+)", release, re.MULTILINE)
    return ".".join(found.groups()) if found else "of an unknown version"
