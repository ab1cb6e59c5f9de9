"""Finds the wkhtmltopdf with which Odoo prints PDFs: on PATH, else by apt."""

import shutil

from devtools import debian, state
from devtools.errors import DevError
from devtools.progress import say, step

NAME = "wkhtmltopdf"


def provide() -> None:
    """Install it if that can be done. If not, say so and go on: only printing needs it."""
    with state.exclusively(NAME):
        if not shutil.which(NAME) and debian.can_install():
            try:
                with step(f"Installing {NAME}"):
                    debian.install(NAME, state.folder("logs") / f"{NAME}.log")
            except DevError as error:
                say(f"warning: {error}")
    if not shutil.which(NAME):
        say(f"warning: {NAME} is not on PATH, so Odoo will print HTML instead of PDFs.")
