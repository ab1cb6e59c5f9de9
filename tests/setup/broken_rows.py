"""Prints the rows of a package's table of old names that do not lead where they say.

python tests/setup/broken_rows.py PACKAGE [ODOO_SOURCE]
"""

import inspect
import sys
from importlib import import_module
from operator import attrgetter

from python_names import has_member, importable


def broken_rows(package):
    module = import_module(f"{package}.old_names")
    [table] = [finder for finder in sys.meta_path if isinstance(finder, module.OldNames)]

    def find(home, name):
        try:
            return attrgetter(name)(import_module(home))
        except (ImportError, AttributeError) as error:
            return error

    for old, new in table.moves.items():
        if find(old, "__name__") != new:
            yield f"{old} is not {new}"
    for owner, names in table.names.items():
        for old, (home, new) in names.items():
            found, target = (inspect.unwrap(find(*each)) for each in [(owner, old), (home, new)])
            if found is not target and found != target:
                yield f"{owner}:{old} is not {home}:{new}"
    for home, members in list(table.members.items()):
        for owner, _, new in members:
            if not has_member(find(home, owner), new):
                yield f"{home}:{owner} has no {new}"
    for home, functions in list(table.keywords.items()):
        for name, renamed in functions.items():
            function = find(home, name)
            try:
                inspect.signature(function).bind_partial(**dict.fromkeys(renamed.values()))
            except TypeError as error:
                yield f"{home}:{name}: {error}"


if __name__ == "__main__":
    for row in broken_rows(importable(*sys.argv[1:])):
        print(row)
