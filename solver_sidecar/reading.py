"""Turns bytes into a valid request, or into a message that names the field and its value."""

import re
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from solver_sidecar.errors import BadField, BadInput, show_path
from solver_sidecar.formats import limits
from solver_sidecar.formats.decoding import decode
from solver_sidecar.formats.json_text import parse_json
from solver_sidecar.formats.schema import Record, Request
from solver_sidecar.formats.spelling import field_named, folded
from solver_sidecar.registry import MODELS

MAX_PROBLEMS_SHOWN = 5
IN_JSON_TERMS = {
    "model_type": "should be an object",
    "dict_type": "should be an object",
    "list_type": "should be a list",
    "bool_type": "should be true or false",
    "int_type": "should be a whole number",
    "float_type": "should be a number",
    "string_type": "should be a string",
    "string_too_short": "should not be empty",
    "string_unicode": "should be whole Unicode characters",
}
PYDANTIC_WORDS = re.compile(r"^(Input|String|List|Value) | after validation")
DATE = re.compile(r"\s*\d{1,4}([-/.])\w{1,9}\1\d{1,4}\b")
NUMBER = re.compile(r"\s*[-+]?\d[\d\s.,']{0,30}")

AnyRecord = TypeVar("AnyRecord", bound=Record)


def read_request(data: bytes, *, encoding: str | None = None) -> Request:
    return parse_request(read_json(data, encoding=encoding))


def read_json(data: bytes, *, encoding: str | None = None) -> Any:
    limits.BYTES.check(len(data))
    return parse_json(decode(data, encoding))


def parse_request(document: object) -> Request:
    if not isinstance(document, dict):
        raise BadInput.at([], "should be an object", document)
    if {"status", "objective"} <= document.keys():
        raise BadInput("this is a result, not a request; `perish-solver show` prints it")
    name = field_named("model", document)
    model = next((MODELS[known] for known in MODELS if folded(known) == folded(name)), None)
    if model is None:
        raise BadInput.at(["model"], f"should be one of {', '.join(MODELS)}", name)
    request = parse_record(model.request, document)
    request.check_consistency()
    model.check_size(request)
    return request


def parse_record(kind: type[AnyRecord], document: object) -> AnyRecord:
    try:
        return kind.model_validate(document)
    except ValidationError as error:
        problems = [_describe(problem) for problem in error.errors()[:MAX_PROBLEMS_SHOWN]]
        if error.error_count() > len(problems):
            problems.append(f"and {error.error_count() - len(problems)} more")
        raise BadInput("; ".join(problems)) from None


def _describe(problem: ErrorDetails) -> str:
    kind, path, value = problem["type"], problem["loc"], problem["input"]
    if kind == "missing":
        return f"{show_path(path)}: this field is required"
    if isinstance(cause := problem.get("ctx", {}).get("error"), BadField):
        return f"{show_path((*path, *cause.below))}: {cause}"
    message = IN_JSON_TERMS.get(kind, PYDANTIC_WORDS.sub("", problem["msg"]))
    return f"{BadInput.at(path, message, value)}{_remedy(kind, value)}"


def _remedy(kind: str, value: object) -> str:
    """A date or a number in quotes can be read in more than one way, so neither is guessed at."""
    if kind not in ("int_type", "float_type") or not isinstance(value, str):
        return ""
    if kind == "int_type" and DATE.match(value):
        return "; give a day as its number in the plan, not as a date"
    if NUMBER.fullmatch(value):
        return "; write it without quotes or a thousands mark, and with a point for decimals"
    return ""
