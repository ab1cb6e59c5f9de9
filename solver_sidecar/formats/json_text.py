"""Turns text into JSON values within the limits, or says where it goes wrong and how to fix it."""

import json
import re
from typing import Any

from solver_sidecar.errors import BadInput, Path, show_path, show_value
from solver_sidecar.formats import limits

LONGEST_INTEGER = 30
CHARACTERS_QUOTED = 20
FENCE = "```"
TITLE = re.compile(r'[^"{\[]{0,1000}\n(?=[ \t]*+\{)')
"""Lines above the first brace: a title, a comment or a code fence."""
COMMON_MISTAKES = [
    (r"\d,\|\d", "write numbers with a decimal point and no thousands mark"),
    (r"\d\s?\|\s?\d|\.\d+\|\.\d", "write numbers with no thousands mark, and commas between them"),
    (r",\s*\|[\]}]|\|,\s*[\]}]", "remove the comma after the last item"),
    (r"\|;", "separate values with commas, and write decimals with a point"),
    (r"\|(//|/\*|#)", "remove the comment"),
    (r"\|['‘’“”„]", 'put text in straight double quotes, "like this"'),
    (r"\|(?i:true|false|null|none)", "write true, false and null in lower case"),
    (r"\d\|[-/]\d", "give a day as its number in the plan, not as a date"),
]
"""Patterns for the text around an error, in which a bar marks the place, each with its remedy."""


def parse_json(text: str) -> Any:
    if not text or text.isspace():
        raise BadInput("the input is empty")
    # Values take up to twenty times the memory of their text, so their punctuation is counted.
    limits.CONTAINERS.check(text.count("{") + text.count("["))
    limits.VALUES.check(text.count(",") + text.count(":") + 1)
    text = _strip_title(text)
    try:
        document = json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise BadInput(_describe(error)) from None
    except RecursionError:
        raise _too_deep() from None
    if isinstance(document, list | dict | tuple):
        _check_shape(document, ())
    return document


def _strip_title(text: str) -> str:
    """Remove a title or a code fence, and keep the line numbers."""
    if not (title := TITLE.match(text)):
        return text
    body = text[title.end() :]
    if FENCE in title[0]:
        body = body.rstrip().removesuffix(FENCE)
    return "\n" * title[0].count("\n") + body


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any] | tuple[tuple[str, Any], ...]:
    """An object that repeats a field stays as pairs, for `_check_shape` to name with its path."""
    limits.FIELDS.check(len(pairs))
    fields = dict(pairs)
    return fields if len(fields) == len(pairs) else tuple(pairs)


def _integer(digits: str) -> int | float:
    """Python refuses very long integers; as floats they reach the field that can name them."""
    return int(digits) if len(digits) <= LONGEST_INTEGER else float(digits)


def _check_shape(node: list[Any] | dict[str, Any] | tuple[Any, ...], path: Path) -> None:
    if len(path) >= limits.NESTING.maximum:
        raise BadInput(f"{show_path(path[:4])}: {_too_deep()}")
    if isinstance(node, tuple):
        _refuse_repeat(node, path)
    for step, child in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(child, (list, dict, tuple)):
            _check_shape(child, (*path, step))


def _refuse_repeat(pairs: tuple[tuple[str, Any], ...], path: Path) -> None:
    seen = set()
    for key, value in pairs:
        if key in seen:
            raise BadInput.at((*path, key), "this field is given twice", value)
        seen.add(key)


def _too_deep() -> BadInput:
    return BadInput(f"at least {limits.NESTING.refusal(limits.NESTING.maximum + 1)}")


def _describe(error: json.JSONDecodeError) -> str:
    before = error.doc[max(0, error.pos - CHARACTERS_QUOTED) : error.pos]
    after = error.doc[error.pos : error.pos + CHARACTERS_QUOTED]
    context = f"{before}|{after}"
    remedy = next((f"; {fix}" for sign, fix in COMMON_MISTAKES if re.search(sign, context)), "")
    found = show_value(before.rpartition("\n")[2].lstrip() + after)
    place = f"line {error.lineno}, column {error.colno}"
    return f"{place}: not valid JSON: {error.msg} (got {found}){remedy}"
