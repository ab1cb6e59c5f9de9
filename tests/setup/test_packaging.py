"""The wheels, the sidecar as pip installs it, and the pinned versions."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from fnmatch import fnmatch

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from devtools import addon, wheels
from devtools.state import ROOT

TEN_PEARS_AT_FOUR = {
    "format": 1,
    "model": "promise",
    "options": {"time_limit": 86_400},
    "policy": "optimal",
    "horizon": 3,
    "subtypes": [{"id": "pear", "shelf_life": 9, "bands": [{"up_to": 1, "price": 4}]}],
    "lots": [{"id": "lot", "subtype": "pear", "quantity": 10, "harvested": 1, "available": 1}],
    "orders": [{"id": "shop", "lines": [{"id": "1", "subtype": "pear", "quantity": 10, "due": 2}]}],
}


def requirements(name):
    lines = (ROOT / "requirements" / name).read_text().splitlines()
    return [Requirement(line) for line in lines if line and not line.startswith(("#", "-r "))]


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    """A folder with an empty environment, in which commands run with no trace of the checkout."""
    folder = tmp_path_factory.mktemp("outside")
    (folder / "request.json").write_text(json.dumps(TEN_PEARS_AT_FOUR))
    run(folder, sys.executable, "-m", "venv", "venv")
    yield folder
    shutil.rmtree(folder)


def run(folder, *command):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    done = subprocess.run(command, cwd=folder, env=clean, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_and_solve(folder, requirement, *, source):
    """The dependencies stay from one installation to the next, and so are downloaded once."""
    run(folder, "venv/bin/pip", "uninstall", "--yes", "perish-solver")
    run(folder, "venv/bin/pip", "install", "--no-compile", "--no-cache-dir", requirement)
    shutil.rmtree(source)
    result = json.loads(run(folder, "venv/bin/perish-solver", "solve", "request.json"))
    return result["status"], result["objective"]


def test_pip_install_from_a_git_url_gives_a_working_solver(outside, copy_checkout, git):
    source = copy_checkout(outside / "source")
    git(source, "init")
    git(source, "add", ".")
    git(source, "commit", "--message=The working tree")
    outcome = install_and_solve(outside, f"git+{source.as_uri()}", source=source)
    assert outcome == ("optimal", pytest.approx(40))


def test_pip_install_of_the_wheel_gives_a_working_solver(outside):
    wheel = wheels.build_sidecar(outside / "dist")
    outcome = install_and_solve(outside, wheel, source=wheel.parent)
    assert outcome == ("optimal", pytest.approx(40))


@pytest.mark.parametrize(
    ("package", "build", "copied"),
    [
        ("solver_sidecar", wheels.build_sidecar, "solver_sidecar"),
        ("perish_atp", wheels.build_addon, ". /opt/perish/addons"),
    ],
)
def test_the_wheel_and_the_image_carry_the_table_of_old_names(tmp_path, package, build, copied):
    table = f"{package}/old_names.ini"
    with zipfile.ZipFile(build(tmp_path)) as wheel:
        assert table in {name.removeprefix("odoo/addons/") for name in wheel.namelist()}
    dockerfiles = "".join(path.read_text() for path in ROOT.glob("docker/*.Dockerfile"))
    assert re.search(rf"^COPY (--\S+ )*{re.escape(copied)}\s", dockerfiles, re.MULTILINE)
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    [start] = [index for index, rule in enumerate(rules) if rule.rstrip("*") == f"!{package}"]
    exclusions = [rule for rule in rules[start:] if rule[:1] not in "!#"]
    assert not [rule for rule in exclusions if fnmatch(table, rule)]


def test_each_bridge_has_a_wheel_that_requires_the_addons(tmp_path):
    assert addon.bridges()
    for bridge in addon.bridges():
        with zipfile.ZipFile(wheels.build_addon(tmp_path, bridge)) as wheel:
            assert f"odoo/addons/{bridge.name}/__manifest__.py" in wheel.namelist()
            [metadata] = [name for name in wheel.namelist() if name.endswith("/METADATA")]
            required = re.findall(r"Requires-Dist: (.+)", wheel.read(metadata).decode())
        names = {canonicalize_name(Requirement(line).name) for line in required} - {"odoo"}
        assert names and all(name.startswith("odoo-addon-perish-atp") for name in names)


@pytest.mark.parametrize(
    ("pins", "inputs"), [("sidecar.txt", []), ("dev.txt", ["dev.in", "odoo.in"])]
)
def test_the_pins_are_up_to_date(pins, inputs):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [Requirement(line) for line in project["dependencies"]]
    wanted += [requirement for name in inputs for requirement in requirements(name)]
    pinned = {pin.name: next(iter(pin.specifier)).version for pin in requirements(pins)}
    for requirement in wanted:
        version = pinned.get(canonicalize_name(requirement.name))
        assert version and version in requirement.specifier, f"Pin {requirement} again"


@pytest.mark.parametrize("pins", ["sidecar.txt", "dask.txt", "dev.txt"])
def test_the_pins_name_no_registry_or_path(pins):
    text = (ROOT / "requirements" / pins).read_text()
    assert "/" not in text.replace("requirements/compile", "")
