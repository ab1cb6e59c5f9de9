"""A checker that borrowed a rule from its search would share that search's mistakes."""

import ast

import pytest

from solver_sidecar.registry import MODELS

from .support import ROOT

# Beside the schema, only what knows nothing of a plan's rules: demand, units and holidays.
ALSO_SHARED = {
    "promise": {"records"},
    "forecast": {"public_holidays"},
    "network": {"demand", "plan", "records"},
    "procurement": {"scenarios", "units"},
    "replenishment": {"demand"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("model", MODELS)
def test_a_checker_imports_nothing_from_its_model_or_search(model):
    folder, prefix = ROOT / "solver_sidecar" / model, f"{MODELS[model].package}."
    files = [*folder.glob("checker.py"), *folder.glob("checker/*.py")]
    names = (name for path in files for name in imported(path) if name.startswith(prefix))
    modules = {name.removeprefix(prefix).split(".")[0] for name in names}
    assert modules - {"checker"} == {"schema"} | ALSO_SHARED.get(model, set())
