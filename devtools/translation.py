"""`./dev translate`: exports the strings of the addon and its bridges, and merges each export."""

from collections.abc import Sequence
from pathlib import Path

from devtools import addon, environment, state
from devtools.instance import scratch_instance
from devtools.processes import Command
from devtools.progress import step

_EXPORT = """
from odoo.tools.translate import trans_export
for module in {modules!r}:
    with open({folder!r} + f"/{{module}}.pot", "wb") as template:
        trans_export(None, [module], template, "po", env)
"""


def run() -> int:
    with state.scratch_folder() as exports:
        # Apart, so that the addon's template does not depend on the optional apps.
        _export([addon.NAME], exports, apps=False)
        if bridges := addon.bridges():
            _export([bridge.name for bridge in bridges], exports, apps=True)
        files = [exports / f"{folder.name}.pot" for folder in addon.folders()]
        return Command([environment.PYTHON, "-m", "devtools.po_files", *files]).run()


def _export(modules: Sequence[str], folder: Path, *, apps: bool) -> None:
    with (
        scratch_instance("translate", apps=apps) as instance,
        step(f"Installing {', '.join(modules)} and exporting the strings"),
    ):
        instance.install(*modules)
        instance.shell(_EXPORT.format(modules=list(modules), folder=str(folder)))
