"""For `odoo shell`: writes the installed addon's public names to the file `NAMES_FILE`.

It runs on a release too, so it imports only released names.
"""

import inspect
import os
import warnings
from pathlib import Path

with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    from odoo.addons.perish_atp.tables.cells import Cell
    from odoo.addons.perish_atp.tables.headings import FORECASTS, LOTS


def model_names(model):
    """All of a model's names, so that one may move between the addon and Odoo."""
    yield f"model {model._name}"
    for name, field in model._fields.items():
        yield f"field {model._name}.{name}: {field.type} {field.comodel_name or ''}".strip()
        if field.type == "selection":
            yield from (f"value {model._name}.{name}: {v}" for v in field.get_values(model.env))
    for name, method in inspect.getmembers(type(model), inspect.isfunction):
        if not name.startswith("_"):
            # Over RPC, these marks decide whether it can be called, and whether ids come first.
            marks = [mark for mark in ("_api_model", "_api_private") if getattr(method, mark, None)]
            yield " ".join([f"method {model._name}.{name}", *marks])


def public_names(env):
    for model in env.values():
        if any(base.__module__.startswith("odoo.addons.perish_atp") for base in type(model).mro()):
            yield from model_names(model)
    for data in env["ir.model.data"].search([("module", "=", "perish_atp")]):
        yield f"xml_id {data.complete_name}: {data.model}"
    for action in env["ir.actions.actions"].search([("path", "!=", False)]):
        yield f"route /odoo/{action.path}"
    for file, vocabulary in {"forecasts": FORECASTS, "lots": LOTS}.items():
        for heading in map(str.strip, ",".join(vocabulary.words).split(",")):
            yield f"heading {file}.{heading}: {vocabulary.role_of(Cell(1, 0, heading))}"


Path(os.environ["NAMES_FILE"]).write_text("\n".join(public_names(globals()["env"])), "utf-8")
