"""Finds a Chromium for Playwright and Odoo's tours: on PATH, else by apt, else Playwright's."""

import os
import shlex
import shutil
from pathlib import Path

from devtools import debian, environment, state
from devtools.errors import DevError
from devtools.processes import Command
from devtools.progress import step

LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_DOWNLOADS = state.STATE / "browser"
_DOWNLOADED = (
    "chrome-linux*/chrome",
    "chrome-mac*/*.app/Contents/MacOS/*",
)


def ensure() -> Path:
    """Return the browser's executable, installing one if there is none."""
    with state.exclusively("browser"):
        if found := _find():
            return found
        with step("Installing Chromium"):
            _install(state.folder("logs") / "browser.log")
        if found := _find():
            return found
        raise DevError("Chromium was installed but cannot be found", "Put it on PATH.")


def offer_to_odoo(executable: Path, folder: Path) -> dict[str, str]:
    """Return variables under which Odoo's tours, which search PATH, find this browser."""
    launcher = folder / "google-chrome"
    folder.mkdir()
    launcher.write_text(f'#!/bin/sh\nexec {shlex.join([str(executable), LOOPBACK_ONLY])} "$@"\n')
    launcher.chmod(0o700)
    return {"PATH": f"{folder}{os.pathsep}{os.environ.get('PATH', os.defpath)}"}


def _find() -> Path | None:
    for name in _NAMES:
        if on_path := shutil.which(name):
            return Path(on_path)
    for marker in _DOWNLOADS.glob("chromium-*/INSTALLATION_COMPLETE"):
        for pattern in _DOWNLOADED:
            for executable in marker.parent.glob(pattern):
                return executable
    return None


def _install(log: Path) -> None:
    if debian.can_install():
        debian.install("chromium", log)
        return
    download = [str(environment.PYTHON), "-m", "playwright", "install", "--no-shell", "chromium"]
    Command(download, log, {"PLAYWRIGHT_BROWSERS_PATH": str(_DOWNLOADS)}).check(
        "Could not install Chromium", "Install it yourself, so that it is on PATH."
    )
