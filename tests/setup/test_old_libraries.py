"""Workbooks with the libraries that Odoo pins before Python 3.12. `./dev oldest` tries the rest."""

import json
import re
import subprocess
import sys
from pathlib import Path

from devtools import oldest

TEXTS = ["Lot", "=1+1", "{=SUM(A1:A9)}", "00417", "+1", "@SUM(A1)"]


def test_text_stays_text_in_a_template_and_in_an_export(tmp_path):
    pins = dict(re.findall(r"^(\w+)==(\S+)$", oldest.ODOO_PINS.read_text(), re.MULTILINE))
    versions = {name: pins[name] for name in ("xlsxwriter", "openpyxl")}
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile"]
    wanted = [f"{name}=={version}" for name, version in versions.items()]
    subprocess.run([*install, f"--target={tmp_path}", *wanted], check=True)
    script = Path(__file__).with_name("old_libraries.py")
    found = json.loads(subprocess.check_output([sys.executable, script, tmp_path, *TEXTS]))
    as_text = [[text, "s"] for text in TEXTS]
    assert found == {"versions": versions, "template": as_text, "export": as_text, "read": TEXTS}
