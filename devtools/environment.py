"""The virtual environment in which Odoo, the sidecar, the tests and the linters run."""

import hashlib
import importlib.util
import os
import sys
import tomllib

from devtools import state
from devtools.errors import DevError
from devtools.processes import Command
from devtools.progress import step

VENV = state.STATE / "venv"
BIN = VENV / "bin"
PYTHON = BIN / "python"
PINS = state.ROOT / "requirements/dev.txt"
_MADE_AT = VENV / "made-at"
_INSTALLED = VENV / "installed"


def ensure() -> None:
    """Make the environment, or bring it up to date. A marker file records each finished step."""
    with state.exclusively("environment"):
        # Scripts in an environment hold its path, so a moved checkout needs a new one.
        if not (PYTHON.exists() and _MADE_AT.exists() and _MADE_AT.read_bytes() == bytes(VENV)):
            with step("Making the Python environment"):
                _create()
            _MADE_AT.write_bytes(bytes(VENV))
        wanted = _fingerprint()
        if not (_INSTALLED.exists() and _INSTALLED.read_text() == wanted):
            _INSTALLED.unlink(missing_ok=True)
            with step("Installing Python packages"):
                _install()
            _INSTALLED.write_text(wanted)


def activated() -> dict[str, str]:
    """Variables under which a tool finds this environment and keeps its cache in `.dev`."""
    cache = state.STATE / "cache"
    return {
        "PATH": f"{BIN}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
        "HYPOTHESIS_STORAGE_DIRECTORY": str(cache / "hypothesis"),
        "MYPY_CACHE_DIR": str(cache / "mypy"),
        "RUFF_CACHE_DIR": str(cache / "ruff"),
    }


def _fingerprint() -> str:
    project = tomllib.loads((state.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return hashlib.sha256(PINS.read_bytes() + repr(project).encode()).hexdigest()


def _logged(*arguments: str | os.PathLike[str]) -> Command:
    return Command([os.fspath(word) for word in arguments], state.folder("logs") / "packages.log")


def _create() -> None:
    if importlib.util.find_spec("ensurepip") is None:
        raise DevError(
            "This Python cannot make virtual environments",
            "Install its venv module (on Debian and Ubuntu, the package python3-venv).",
        )
    state.remove(VENV)
    _logged(sys.executable, "-m", "venv", VENV).check("Could not make a virtual environment")


def _install() -> None:
    failure = "Could not install the Python packages"
    remedy = "Check the network and pip's settings, then run this again."
    pip = (PYTHON, "-m", "pip", "install", "--no-input", "--no-cache-dir", "--no-deps")
    uv = (BIN / "uv", "pip", "install", "--python", PYTHON, "--no-cache", "--no-deps")
    packages = ("-r", PINS.relative_to(state.ROOT), "--editable", ".")
    _logged(*pip, "--constraint", PINS.relative_to(state.ROOT), "uv").check(failure, remedy)
    # uv is several times faster, but knows nothing of a mirror or certificate set for pip.
    if _logged(*uv, *packages).run() != 0:
        _logged(*pip, *packages).check(failure, remedy)
