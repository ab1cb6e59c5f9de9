"""`./dev oldest`: the addon and the sidecar on the oldest Python and libraries that they allow."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from devtools import addon_tests, environment, state
from devtools.errors import DevError
from devtools.processes import Command
from devtools.progress import step
from devtools.tally import Tally

PARTS = ("addon", "sidecar")
ODOO_PYTHONS = ("3.10", "3.11")
ODOO_PINS = state.ROOT / "requirements/odoo-oldest.txt"
_SIDECAR_PYTHON = "3.11"
_EXAMPLES = state.ROOT / "solver_sidecar/examples"


def run(part: str | None, filters: Sequence[str], python: str) -> int:
    environment.ensure()
    total = Tally()
    if part != "addon":
        total += _try_sidecar()
    if part != "sidecar":
        total += addon_tests.run(filters, python=_environment(python, ODOO_PINS))
    print(total)
    return 1 if total.failed else 0


def _try_sidecar() -> Tally:
    """Each dependency is at its lower bound, and those that they bring are the newest."""
    lowest = ("--resolution=lowest-direct", "--all-extras")
    python = _environment(_SIDECAR_PYTHON, state.ROOT / "pyproject.toml", *lowest)
    statuses = {("--help",): 0, ("serve", "--help"): 0, ("solve", "--help"): 0, ("solve",): 2}
    statuses["compile",] = 0  # The examples are too small to need the kernels.
    for example in sorted(_EXAMPLES.glob("*.json")):
        statuses["solve", str(example.relative_to(state.ROOT))] = 0
    logs = state.new_log_folder("oldest")
    # This Numba must not replace the kernels that the newer one has compiled.
    variables = {"NUMBA_CACHE_DIR": str(python.parents[1] / "kernels")}
    failed = 0
    for arguments, status in statuses.items():
        command = [str(python), "-m", "solver_sidecar", *arguments]
        wrong = Command(command, logs / "sidecar.log", variables).run() != status
        print(f"{'FAILED ' if wrong else ''}perish-solver {' '.join(arguments)}", flush=True)
        failed += wrong
    print(f"The sidecar's log is {state.shown(logs / 'sidecar.log')}", flush=True)
    return Tally(len(statuses) - failed, failed)


def _environment(version: str, requirements: Path, *options: str) -> Path:
    """The Python of an environment that is made again when its requirements change."""
    folder = state.folder("oldest") / f"{requirements.stem}-{version}"
    python, stamp = folder / "bin/python", folder / "made-from"
    key = repr((folder, requirements.read_text("utf-8"), options))
    with state.exclusively("oldest environments"):
        if not (python.exists() and stamp.exists() and stamp.read_text() == key):
            state.remove(folder)
            with step(f"Installing the oldest libraries for Python {version}"):
                uv = (environment.BIN / "uv", "--no-cache")
                _check(*uv, "venv", "--no-project", "--python", _interpreter(version), folder)
                _check(*uv, "pip", "install", "--python", python, "-r", requirements, *options)
            stamp.write_text(key)
    return python


def _interpreter(version: str) -> Path:
    """The one on PATH, or else conda-forge's."""
    name = f"python{version}"
    # A version manager's shim may be on PATH with no Python behind it.
    found = shutil.which(name)
    if found and subprocess.run([found, "-V"], capture_output=True).returncode == 0:
        return Path(found)
    prefix = state.folder("oldest") / name
    if not (prefix / "bin" / name).exists():
        if not (micromamba := shutil.which("micromamba")):
            raise DevError(f"There is no {name}", "Put it on PATH, or install micromamba.")
        channel = ("--override-channels", "--channel=conda-forge")
        _check(micromamba, "create", "--yes", f"--prefix={prefix}", *channel, f"python={version}")
    return prefix / "bin" / name


def _check(*arguments: str | Path) -> None:
    Command(arguments, state.folder("logs") / "oldest.log").check(
        "Could not make the environment", "Check the network, then run this again."
    )
