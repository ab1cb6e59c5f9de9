"""A program written against a release still finds every Python name that it imported."""

import subprocess
import sys
from pathlib import Path

import pytest

from devtools import odoo_source, releases
from devtools.state import ROOT


@pytest.mark.parametrize("release", releases.RELEASES)
@pytest.mark.parametrize("package", ["solver_sidecar", "perish_atp", "devtools"])
def test_every_module_class_function_and_argument_of_a_release_is_there(release, package):
    odoo = [odoo_source.ensure()] if package == "perish_atp" else []
    script = Path(__file__).with_name("python_names.py")
    command = [sys.executable, script, releases.source(release), package, *odoo]
    assert subprocess.check_output(command, text=True).splitlines() == []


@pytest.mark.parametrize("package", ["solver_sidecar", "perish_atp"])
def test_every_row_of_the_table_resolves(package):
    odoo = [odoo_source.ensure()] if package == "perish_atp" else []
    command = [sys.executable, Path(__file__).with_name("broken_rows.py"), package, *odoo]
    assert subprocess.check_output(command, text=True).splitlines() == []


def test_a_name_that_is_gone_is_noticed(tmp_path):
    (tmp_path / "solver_sidecar").mkdir()
    (tmp_path / "solver_sidecar/lost.py").touch()
    (tmp_path / "solver_sidecar/errors.py").write_text(
        "def lost(): ...\ndef show_path(steps): ...\nclass BadInput:\n    def lost(self): ..."
    )
    script = Path(__file__).with_name("python_names.py")
    lost = subprocess.check_output([sys.executable, script, tmp_path, "solver_sidecar"], text=True)
    assert lost.splitlines() == [
        "errors:lost is gone",
        "errors:show_path(steps): in its place is path",
        "errors:BadInput.lost is gone",
        "lost: No module named 'solver_sidecar.lost'",
    ]


def test_both_packages_read_their_table_with_the_same_code():
    addon, sidecar = (ROOT / name / "old_names.py" for name in ("perish_atp", "solver_sidecar"))
    assert addon.read_text() == sidecar.read_text()
