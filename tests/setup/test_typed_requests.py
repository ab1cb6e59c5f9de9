"""The addon's TypedDicts agree with the sidecar's schemas, and mypy holds the code to them."""

import shutil
import subprocess
import sys
from importlib import import_module
from types import ModuleType
from typing import get_args, get_type_hints, is_typeddict

import pytest
from pydantic import BaseModel

from devtools import addon
from devtools.state import ROOT
from solver_sidecar.formats.schema import Request
from solver_sidecar.production.schema import OpeningStock
from solver_sidecar.registry import MODELS
from solver_sidecar.replenishment.schema import ManyProducts

REQUESTS = {name: model.request for name, model in MODELS.items()} | {"replenishment": ManyProducts}
MISTYPED = [
    ("models/perish_run_dispatch.py", "time_limit"),
    ("planning/forecast/planner.py", "history"),
    ("planning/promise/rows.py", "min_remaining"),
    ("planning/promise/replay.py", "compare"),
    ("planning/network/product_rows.py", "spoilage_cost"),
    ("planning/procurement/suppliers.py", "lead_times"),
    ("planning/replenishment/request.py", "closed_periods"),
    ("planning/production/outlook.py", "revenue"),  # Of a result.
]


@pytest.fixture
def typed(monkeypatch):
    """Import a module of the addon's `planning/schema`, without the addon, which needs Odoo."""
    package = ModuleType("addon_schema")
    package.__path__ = [str(addon.FOLDER / "planning" / "schema")]
    monkeypatch.setitem(sys.modules, package.__name__, package)
    return lambda name: import_module(f"{package.__name__}.{name}")


def record_in(annotation):
    """The TypedDict or the pydantic model that a type holds, if any."""
    if is_typeddict(annotation) or BaseModel in getattr(annotation, "__mro__", ()):
        return annotation
    return next(filter(None, map(record_in, get_args(annotation))), None)


def assert_agree(typed_dict, model, given=frozenset()):
    hints, fields = get_type_hints(typed_dict), model.model_fields
    required = {name for name, field in fields.items() if field.is_required()}
    assert required - given <= hints.keys() <= fields.keys(), typed_dict
    for key, hint in hints.items():
        ours, theirs = record_in(hint), record_in(fields[key].annotation)
        assert bool(ours) == bool(theirs), (typed_dict, key)
        if ours:
            assert_agree(ours, theirs)


@pytest.mark.parametrize("model", REQUESTS)
def test_a_typed_request_has_the_required_keys_and_no_unknown_one(typed, model):
    assert_agree(typed(model).Request, REQUESTS[model], given=Request.model_fields.keys())


def test_so_have_the_envelope_and_graded_stock(typed):
    assert_agree(typed("common").Envelope, Request)
    assert_agree(typed("production").GradedStock, OpeningStock)


def test_a_mistyped_key_fails_mypy(tmp_path):
    folder = addon.copy_to(tmp_path)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for name, key in MISTYPED:
        path = folder / name
        path.write_text(path.read_text().replace(f'"{key}"', f'"{key}_typo"'))
    command = [sys.executable, "-m", "mypy", "--cache-dir=cache", addon.NAME]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    errors = [line for line in report.splitlines() if ": error:" in line]
    for name, key in MISTYPED:
        assert any(name in line and f'"{key}_typo"' in line for line in errors), (key, report)
