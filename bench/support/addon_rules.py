"""The addon's own arithmetic. Importing its package would need Odoo, which `rules/` does not."""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from perish_atp.rules import bias, choice, classes, freshness, shares, sublot
else:
    _rules = sys.modules["addon_rules"] = ModuleType("addon_rules")
    _rules.__path__ = [str(Path(__file__).parents[2] / "perish_atp" / "rules")]
    bias = import_module("addon_rules.bias")
    choice = import_module("addon_rules.choice")
    classes = import_module("addon_rules.classes")
    freshness = import_module("addon_rules.freshness")
    shares = import_module("addon_rules.shares")
    sublot = import_module("addon_rules.sublot")

__all__ = ["bias", "choice", "classes", "freshness", "shares", "sublot"]
