"""`./dev build`: the wheels of the sidecar, the addon and its bridges."""

import shutil
import tempfile
from pathlib import Path

from devtools import addon, environment, state
from devtools.processes import Command
from devtools.progress import step

DIST = state.ROOT / "dist"


def run() -> int:
    environment.ensure()
    with step("Building the wheels"):
        wheels = [build_sidecar(DIST), *(build_addon(DIST, each) for each in addon.folders())]
    for wheel in wheels:
        print(state.shown(wheel))
    return 0


def build_sidecar(target: Path) -> Path:
    return _build(state.ROOT, target)


def build_addon(target: Path, folder: Path | None = None) -> Path:
    """The addon's wheel, or that of the bridge in `folder`."""
    # Inside a git checkout, whool would leave out the files that are not yet tracked.
    with tempfile.TemporaryDirectory() as outside:
        return _build(addon.copy_to(Path(outside), folder), target, "--no-build-isolation")


def _build(project: Path, target: Path, *options: str) -> Path:
    with state.scratch_folder() as scratch:
        pip = [str(environment.PYTHON), "-m", "pip", "wheel", "--no-input", "--no-deps"]
        Command(
            [*pip, *options, f"--wheel-dir={scratch}", project], state.folder("logs") / "build.log"
        ).check("Could not build a wheel")
        [wheel] = scratch.iterdir()
        target.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(wheel, target))
