"""What the tooling needs to know of the addon."""

import ast
import hashlib
import shutil
from pathlib import Path

from devtools.state import ROOT

NAME = "perish_atp"
FOLDER = ROOT / NAME
SIDECAR_LOGIN = "perish_sidecar"
# An addon that holds only tests: those that need Odoo's optional apps.
APP_TESTS = ROOT / "tests" / "addons" / "test_perish_atp_apps"


def dependencies(folder: Path | None = None) -> list[str]:
    manifest = ast.literal_eval(((folder or FOLDER) / "__manifest__.py").read_text("utf-8"))
    return sorted(manifest["depends"])


def optional_apps() -> list[str]:
    return [name for name in dependencies(APP_TESTS) if not name.startswith(NAME)]


def bridges() -> list[Path]:
    """The addons that join this one to an optional app."""
    return sorted(manifest.parent for manifest in ROOT.glob(f"{NAME}_*/__manifest__.py"))


def folders() -> list[Path]:
    """The addon, then its bridges."""
    return [FOLDER, *bridges()]


def copy_to(addons: Path, folder: Path | None = None) -> Path:
    """Copy the addon, or the bridge in `folder`, into an addons folder."""
    folder = folder or FOLDER
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(folder, addons / folder.name, ignore=ignore)


def fingerprint() -> str:
    """A text that changes whenever a database with the addon may need an upgrade."""
    digest = hashlib.sha256()
    for path in sorted(path for folder in folders() for path in folder.rglob("*")):
        name = path.relative_to(ROOT)
        if path.is_file() and not {"__pycache__", "tests"}.intersection(name.parts):
            digest.update(bytes(name) + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()
