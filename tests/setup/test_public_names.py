"""A release's commands, variables, routes, requests and results are all kept.

`test_upgrade` holds its names in Odoo, and `test_old_names` those in Python.
"""

import json
import operator
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from devtools import releases
from devtools.state import ROOT

# Each keyword of JSON Schema that refuses values, and when a new value of it refuses no more.
NO_STRICTER = {
    **dict.fromkeys(["minimum", "exclusiveMinimum", "minLength", "minItems"], operator.le),
    **dict.fromkeys(["maximum", "exclusiveMaximum", "maxLength", "maxItems"], operator.ge),
    "minProperties": operator.le,
    "maxProperties": operator.ge,
    "pattern": operator.eq,
    "required": lambda new, old: set(new) <= set(old),
    "enum": lambda new, old: set(new) >= set(old),
}
# The type aliases, or fields, that list the values which results and routes give.
GIVEN_VALUES = ("Reason", "State", "Stopped", "Method", "name", "rule")


@pytest.fixture(scope="module", params=releases.RELEASES)
def release(request):
    return releases.source(request.param)


@pytest.fixture(scope="module")
def offered(release):
    def by(source):
        script = Path(__file__).with_name("program_names.py")
        command = [sys.executable, script, source, release / "solver_sidecar/examples"]
        return json.loads(subprocess.check_output(command, cwd=source))

    return SimpleNamespace(then=by(release), now=by(ROOT))


@pytest.mark.parametrize(
    "sample",
    [
        "command perish-solver solve --csv",
        "variable PERISH_WORKERS in solver_sidecar",
        "route POST /runs",
        "metric perish_runs in solver_sidecar",
        "result production.runs[].quantity: number",
        "column promise/summary.csv figure",
    ],
    ids=lambda sample: sample.split()[0],
)
def test_the_releases_names_are_kept(offered, sample):
    assert sample in offered.then["names"]
    lost = set(offered.then["names"]) - set(offered.now["names"])
    assert sorted(name for name in lost if name.startswith(sample.split()[0])) == []


def places(node, path, definitions):
    """Each place in a request, by its path and type, with what the schema says of it."""
    if "$ref" in node:
        node = definitions[node["$ref"].rpartition("/")[2]] | node
    if "const" in node:
        node = node | {"enum": [node["const"]]}
    yield path, node.get("type"), node
    inner = [(path, each) for each in (*node.get("anyOf", ()), *node.get("oneOf", ()))]
    inner += [(f"{path}.{key}", each) for key, each in node.get("properties", {}).items()]
    inner += [(f"{path}[]", node.get("items")), (f"{path}.*", node.get("additionalProperties"))]
    for inner_path, each in inner:
        if isinstance(each, dict):
            yield from places(each, inner_path, definitions)


def breaks(model, old_schema, new_schema):
    """How a request that was valid may now be refused, or mean something else."""
    then, now = (
        {(path, kind): node for path, kind, node in places(schema, model, schema.get("$defs"))}
        for schema in (old_schema, new_schema)
    )
    for (path, kind), old in then.items():
        new = now.get((path, kind), None if kind else {})
        if new is None:
            yield f"{path} takes no {kind}"
            continue
        for keyword, allowed in NO_STRICTER.items():
            if keyword in new and not (keyword in old and allowed(new[keyword], old[keyword])):
                yield f"{path} has a stricter {keyword}"
        # An object's default is held key by key.
        if kind != "object" and "default" in old and new.get("default", ...) != old["default"]:
            yield f"{path} has another default"


def test_the_releases_requests_are_still_accepted(offered):
    for model, schema in offered.then["schemas"].items():
        assert list(breaks(model, schema, offered.now["schemas"][model])) == []


def test_a_stricter_request_is_noticed(offered):
    old = offered.then["schemas"]["promise"]
    new = json.loads(json.dumps(old))
    options = new["$defs"]["Options"]
    del options["properties"]["seed"]
    options["properties"]["time_limit"] |= {"maximum": 600, "default": 30}
    options["required"] = ["gap"]
    new["properties"]["policy"]["enum"].remove("oldest")
    assert sorted(breaks("promise", old, new)) == [
        "promise.options has a stricter required",
        "promise.options.seed takes no integer",
        "promise.options.time_limit has a stricter maximum",
        "promise.options.time_limit has another default",
        "promise.policy has a stricter enum",
    ]


def quoted(source, pattern, within=""):
    """The strings in what the pattern matches, in the sidecar's files with that in their path."""
    paths = source.glob("solver_sidecar/**/*.py")
    paths = (path for path in paths if within in str(path.relative_to(source)))
    matches = (match for path in paths for match in re.findall(pattern, path.read_text("utf-8")))
    return set(re.findall(r'"(\w+)"', " ".join(matches)))


def test_the_keys_and_values_that_no_example_shows_are_still_in_the_source(release):
    values = quoted(release, rf"\b(?:{'|'.join(GIVEN_VALUES)})(?::| =) Literal\[.*")
    keys = quoted(release, r'"\w+":|\["\w+"\] =', within="checker")
    assert {"too_large", "delivering", "crash", "too_few_runs"} <= values
    assert {"unserved", "bid_prices"} <= keys
    assert (values | keys) - quoted(ROOT, ".*") == set()
