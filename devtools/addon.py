"""What the tooling needs to know of the addon."""

import ast
import hashlib
import shutil
from pathlib import Path

from devtools.state import ROOT

NAME = "perish_atp"
FOLDER = ROOT / NAME
SIDECAR_LOGIN = "perish_sidecar"


def dependencies() -> list[str]:
    manifest = ast.literal_eval((FOLDER / "__manifest__.py").read_text("utf-8"))
    return sorted(manifest["depends"])


def copy_to(addons: Path) -> Path:
    """Copy the addon into an addons folder."""
    return shutil.copytree(FOLDER, addons / NAME, ignore=shutil.ignore_patterns("__pycache__"))


def fingerprint() -> str:
    """A text that changes whenever a database with the addon may need an upgrade."""
    digest = hashlib.sha256()
    for path in sorted(FOLDER.rglob("*")):
        name = path.relative_to(FOLDER)
        if path.is_file() and not {"__pycache__", "tests"}.intersection(name.parts):
            digest.update(bytes(name) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
