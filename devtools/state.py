"""The `.dev` folder, which holds all that `./dev` makes, and how commands share it."""

import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from devtools.errors import DevError
from devtools.progress import step

ROOT = Path(__file__).resolve().parent.parent
STATE = ROOT / ".dev"
LOG_LIFE_SECONDS = 3 * 24 * 3600


class BusyError(Exception):
    """Another process holds the lock."""


def folder(name: str) -> Path:
    """Return a folder of `.dev`, making it if need be. Only its owner can enter `.dev`."""
    try:
        STATE.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise DevError(
            f"Cannot make {STATE}: {error.strerror}", "Use a checkout that you can write to."
        ) from error
    if STATE.stat().st_uid != os.geteuid():
        raise DevError(f"{STATE} belongs to another user", "Run as that user, or delete it.")
    path = STATE / name
    path.mkdir(parents=True, exist_ok=True)
    return path


def shown(path: Path) -> str:
    """Format a path for a message: relative to the current folder if it lies within."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def remove(path: Path) -> None:
    """Delete a folder, if it exists."""
    with suppress(FileNotFoundError):
        shutil.rmtree(path)


@contextmanager
def locked(path: Path, *, waiting_for: str | None) -> Iterator[int]:
    """Lock a file or folder until the block ends or every holder of the descriptor dies.

    With `waiting_for` set to None, raise `BusyError` rather than wait.
    """
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR | os.O_CREAT, 0o600)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if waiting_for is None:
                raise BusyError(path) from None
            with step(f"Waiting for {waiting_for}"):
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def exclusively(task: str) -> Iterator[None]:
    """Let one command at a time do a piece of set-up."""
    with locked(folder("locks") / task, waiting_for=f"another ./dev to set up the {task}"):
        yield


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. Any that a killed command left are deleted first."""
    parent = folder("scratch")
    for leftover in parent.iterdir():
        with suppress(BusyError, OSError), locked(leftover, waiting_for=None):
            # A new folder may be about to be locked by the process that made it.
            if time.time() - leftover.stat().st_mtime > 10:
                remove(leftover)
    path = Path(tempfile.mkdtemp(dir=parent))
    with locked(path, waiting_for="a scratch folder"):
        try:
            yield path
        finally:
            remove(path)


def new_log_folder(label: str) -> Path:
    """Make a folder for one run's logs, and delete those older than `LOG_LIFE_SECONDS`."""
    runs = folder("logs/runs")
    for run in runs.iterdir():
        with suppress(FileNotFoundError):
            if time.time() - run.stat().st_mtime > LOG_LIFE_SECONDS:
                remove(run)
    return Path(tempfile.mkdtemp(prefix=f"{label}-{time.strftime('%H%M%S')}-", dir=runs))
