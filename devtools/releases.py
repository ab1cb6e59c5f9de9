"""The released commits, whose source the compatibility tests compare with the working tree."""

import io
import subprocess
import tarfile
from pathlib import Path

from devtools import state
from devtools.errors import DevError

RELEASES = ("e189bd7",)


def source(commit: str) -> Path:
    """A folder with the commit's files, taken from the checkout's history."""
    folder = state.folder("releases") / commit
    with state.exclusively("releases"):
        if not folder.exists():
            git = subprocess.run(["git", "archive", commit], cwd=state.ROOT, capture_output=True)
            if git.returncode:
                raise DevError(
                    f"The release {commit} is not in this checkout's history",
                    "Use a full clone, or run `git fetch --unshallow`.",
                )
            unfinished = folder.with_suffix(".part")
            state.remove(unfinished)
            with tarfile.open(fileobj=io.BytesIO(git.stdout)) as archive:
                archive.extractall(unfinished)
            unfinished.rename(folder)
    return folder
