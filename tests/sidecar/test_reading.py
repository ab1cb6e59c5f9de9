import json
import re
from pathlib import Path

import pytest

from solver_sidecar.errors import BadInput
from solver_sidecar.formats.decoding import read_file
from solver_sidecar.reading import parse_request, read_request
from solver_sidecar.registry import MODELS

from .mutations import field_names
from .replenishment_support import HEADER, terms
from .support import example


def text_of(name):
    return json.dumps(example(name), ensure_ascii=False)


def refusal(data):
    with pytest.raises(BadInput) as caught:
        read_request(data)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_saved_on_windows_reads_the_same(encoding):
    text = text_of("production")
    saved = text.replace(", ", ",\r\n").replace('"periods": 5', '"periods": 5.0')
    assert read_request(saved.encode(encoding)) == read_request(text.encode())


def named(name):
    return text_of("production").replace("crème brûlée", name)


def test_the_western_code_page_is_read_and_announced(caplog):
    text = text_of("production")
    assert read_request(text.encode("cp1252")) == read_request(text.encode())
    assert 'line 1: not UTF-8, so read as Windows-1252: "crème brûlée"' in caplog.text


@pytest.mark.parametrize(
    ("name", "page"),
    [("mąka", "cp1250"), ("кефир", "cp1251"), ("yoğurt", "cp1254"), ("いちご", "cp932")],
)
def test_another_code_page_has_to_be_named(name, page):
    data = named(name).encode(page)
    assert re.match(r"line 1: byte 0x.. is not valid UTF-8; .*--encoding", refusal(data))
    assert read_request(data, encoding=page).products[1].id == name


def test_a_stray_byte_in_utf_8_is_not_taken_for_a_code_page():
    data = b"\n\n" + named("Ü").encode().replace(b"plain", b"pl\xe4in")
    assert refusal(data).startswith("line 3: byte 0xe4 is not valid UTF-8")


def test_a_byte_order_mark_overrules_the_encoding_named():
    request = read_request(named("кефир").encode("utf-16"), encoding="cp1250")
    assert request.products[1].id == "кефир"


@pytest.mark.parametrize("encoding", ["latin-99", "hex", "undefined"])
def test_an_unknown_encoding_is_named(encoding):
    with pytest.raises(BadInput, match=f"encoding: should be a name such as .*{encoding}"):
        read_request(b"{}", encoding=encoding)


@pytest.mark.parametrize(
    "layout",
    ["\r\n \r\n%s\r\n\r\n", "Week 12, dairy\n\n%s", "// exported\n%s", "```json\n%s\n```\n"],
)
def test_blank_lines_a_title_and_a_code_fence_are_passed_over(layout):
    text = text_of("promise")
    assert read_request((layout % text).encode()) == read_request(text.encode())


def test_a_closed_standard_input_is_empty(monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    assert refusal(read_file(Path("-"))) == "the input is empty"


def test_a_title_does_not_shift_the_line_of_an_error():
    assert refusal(b"Title\n\n{\n?}").startswith("line 4, column 1: not valid JSON")


@pytest.mark.parametrize("spell", [str.upper, lambda word: word.title().replace("_", " ")])
@pytest.mark.parametrize("name", MODELS)
def test_field_names_and_keywords_may_be_in_any_case(name, spell):
    keywords = [name, "optimal", "linear", "lost", "limited", "normal"]
    words = "|".join(field_names(name) + keywords)
    text = re.sub(f'"({words})"', lambda word: spell(word[0]), text_of(name))
    assert spell('"model"') in text
    assert read_request(text.encode()) == read_request(text_of(name).encode())


def test_keywords_in_a_list_and_the_choice_of_a_form_ignore_case_too():
    assert parse_request(example("promise", compare=["BestProfit"])).compare == ["best_profit"]
    request = parse_request(HEADER | {"Products": [terms([1], id="Milk")]})
    assert [product.id for product in request.assortment] == ["Milk"]


def test_ids_keep_their_case_even_as_the_names_of_fields():
    text = text_of("procurement").replace('"milk"', '"Price"').replace('"cup"', '"price"')
    assert read_request(text.encode()).products[0].uses == {"Price": 0.5, "price": 1}
    assert "no material has this id" in refusal(text.replace('"Price"', '"PRICE"', 1).encode())


@pytest.mark.parametrize(
    ("old", "new", "value", "remedy"),
    [
        ("175", "17,5", "17,5", "with a decimal point"),
        ("175", "1 750", "1 750", "no thousands mark"),
        ("175", "1.750.000", "1.750.000", "no thousands mark"),
        ("175,", "175;", "175;", "separate values with commas"),
        ("175,", "175, // kg\n", "// kg", "remove the comment"),
        ("175", '"1.750"', '"1.750"', "without quotes or a thousands mark"),
        ("175", '175, "Quantity": 3', "lots[0].Quantity", "keep one"),
        ('"due": 8}', '"due": 8,}', "8,}", "remove the comma"),
        ('"due": 8', '"due": "01/02/2027"', '"01/02/2027"', "its number in the plan"),
        ('"due": 8', '"due": 2027-02-01', "2027-02-01", "its number in the plan"),
        ('"due": 8', '"due": 8, "pinned": TRUE', "TRUE", "in lower case"),
        ('"A1"', "“A1”", "“A1”", "straight double quotes"),
        ('"id": "fruit"', '"id": "Fruit "', '(got "fruit")', 'so write "Fruit "'),
        ('"A1"', '""', "lines[0].id", ": should not be empty"),
        ('"A1"', f'"{"A" * 201}"', "lines[0].id", ": should have at most 200 characters"),
        ("shelf_life", "shelf_live", "subtypes[0].shelf_live", "did you mean shelf_life?"),
    ],
)
def test_what_is_ambiguous_or_mistyped_is_named_with_its_remedy(old, new, value, remedy):
    message = refusal(text_of("promise").replace(old, new, 1).encode())
    assert value in message
    assert remedy in message


@pytest.mark.parametrize(
    ("data", "message"),
    [(b" ", "empty"), (b"[]", "an object"), (b'{\n"a": 1,}', "line 2"), (b"[" * 9999, "nested")],
)
def test_what_is_not_a_json_object_is_refused(data, message):
    assert message in refusal(data)


@pytest.mark.parametrize(
    ("name", "old", "new", "path", "value"),
    [
        ("promise", "175", "-1", "lots[0].quantity", "-1"),
        ("promise", "175", "NaN", "lots[0].quantity", "NaN"),
        ("promise", "175", "1e999", "lots[0].quantity", "Infinity"),
        ("promise", "175", "1e15", "lots[0].quantity", "1000000000000000"),
        pytest.param("promise", "175", "9" * 5000, "lots[0].quantity", "Infinity", id="digits"),
        ("promise", "175", '"1,75"', "lots[0].quantity", '"1,75"'),
        ("promise", "175", "true", "lots[0].quantity", "true"),
        ("promise", "175", '175, "quantity": 3', "lots[0].quantity", "3"),
        ("promise", "175", '175, "colour": "\\u001b[31m"', "lots[0].colour", '"\\u001b[31m"'),
        ("promise", '"day-3"', '"day-1"', "lots[1].id", '"day-1"'),
        ("promise", '"day-3"', "3", "lots[1].id", "3"),
        ("promise", '"day-3"', '"\\ud800"', "lots[1].id", '"\\ud800"'),
        ("promise", '"B1"', '"A1"', "orders[1].lines[0].id", '"A1"'),
        ("promise", '"id": "fruit"', '"id": "fig"', "orders[0].lines[0].subtype", '"fruit"'),
        ("promise", '"due": 5', '"due": 5.5', "orders[1].lines[0].due", "5.5"),
        ("promise", "0.6", "0.2", "subtypes[0].bands[1].up_to", "0.2"),
        ("promise", "optimal", "cheapest", "policy", '"cheapest"'),
        ("promise", '"promise"', '"routing"', "model", '"routing"'),
        ("promise", '"format": 1', '"format": 2', "format", "2"),
        ("production", '"periods": 5', '"periods": 4', "lines[0].capacity", "[480"),
        ("production", '"period": 3', '"period": 6', "products[1].firm_demand[0].period", "6"),
        ("production", '"id": "filler"', '"id": "x"', "blocks[0].lines", '"filler"'),
        ("production", '"id": "yoghurt"', '"id": "x"', "products[0].block", '"yoghurt"'),
        ("production", "-0.6", "0.6", "products[0].ageing.elasticity", "0.6"),
    ],
)
def test_a_refusal_names_the_field_and_its_value(name, old, new, path, value):
    message = refusal(text_of(name).replace(old, new, 1).encode())
    assert message.startswith(f"{path}: ")
    assert f"(got {value}" in message


def test_a_missing_field_is_named():
    data = text_of("promise").replace('"horizon": 8,', "").encode()
    assert refusal(data) == "horizon: this field is required"
