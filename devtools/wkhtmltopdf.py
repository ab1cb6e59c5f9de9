"""Finds what Odoo needs to print PDFs: on the machine, else by apt."""

import shutil
from ctypes.util import find_library

from devtools import debian, state
from devtools.errors import DevError
from devtools.progress import say, step

# Debian's build draws Odoo's web fonts as outlines, which cannot be searched or copied. With this
# extension of `web.minimal_layout`, it prints in a font of the machine, as text.
SYSTEM_FONT_VIEW = {
    "name": "PDFs in a system font",
    "type": "qweb",
    "arch": """<xpath expr="//head" position="inside">
        <style>body *:not(.fa) { font-family: Arial, sans-serif !important; }</style>
    </xpath>""",
}
USE_SYSTEM_FONT = f"""
layout = env.ref("web.minimal_layout")
layout.create({{**{SYSTEM_FONT_VIEW!r}, "inherit_id": layout.id}})
env.cr.commit()
"""


def provide() -> None:
    """Install what is missing if that can be done. If not, say so: only printing needs it."""
    with state.exclusively("PDF tools"):
        for package in _missing() if debian.can_install() else ():
            try:
                with step(f"Installing {package}"):
                    debian.install(package, state.folder("logs") / "wkhtmltopdf.log")
            except DevError as error:
                say(f"warning: {error}")
    for warning in _missing().values():
        say(f"warning: {warning}")


def _missing() -> dict[str, str]:
    """Debian's packages, each with what follows from its lack."""
    missing = {}
    if not shutil.which("wkhtmltopdf"):
        missing["wkhtmltopdf"] = "wkhtmltopdf is not on PATH, so Odoo will print HTML, not PDFs."
    if not find_library("cairo"):
        missing["libcairo2"] = "The Cairo library is missing, so Odoo cannot print a picking list."
    return missing
