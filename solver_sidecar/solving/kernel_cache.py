"""What can be known of Numba's cache without loading Numba, which takes seconds.

A stamp says that a package's kernels have been compiled. And a caller can have a search fail,
rather than spend its time limit on compiling.
"""

import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from solver_sidecar.errors import SolveFailed

_REQUIRED = "_PERISH_KERNEL_CACHE_REQUIRED"  # A variable, so that workers and helpers inherit it.


class NotCompiled(SolveFailed):
    """The search needs a kernel that is not in Numba's cache."""


@contextmanager
def required() -> Iterator[None]:
    """In the block, and in processes started there, a miss of the cache raises `NotCompiled`."""
    os.environ[_REQUIRED] = "1"
    try:
        yield
    finally:
        del os.environ[_REQUIRED]


def raise_if_required() -> None:
    if _REQUIRED in os.environ:
        raise NotCompiled("The heuristic is not compiled yet.")


def stamp(package: str) -> None:
    """Note that the package's kernels are in the cache, if that can be written beside them."""
    with suppress(OSError):
        path, state = _stamp_and_state(package)
        path.parent.mkdir(exist_ok=True)
        path.write_text(state, "utf-8")


def is_stamped(package: str) -> bool:
    """Whether they are, and neither they, the cache nor the machine have changed since."""
    with suppress(OSError):
        path, state = _stamp_and_state(package)
        return path.read_text("utf-8") == state
    return False


def _stamp_and_state(package: str) -> tuple[Path, str]:
    source = Path(str(files(package)))
    cache = Path(os.environ.get("NUMBA_CACHE_DIR") or source)
    paths = sorted([*source.rglob("*.py"), *cache.rglob("*.nb[ic]")])
    changed = [(str(path), path.stat().st_mtime_ns) for path in paths]
    state = (platform.node(), sys.version, version("numba"), changed)
    return cache / "__pycache__" / f"{package}.compiled", ascii(state)
