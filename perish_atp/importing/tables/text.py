"""Decodes a text file and splits it into values, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator

from .cells import Cell, Fault, Problem, fold

SEPARATORS = "\t;,|"
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = (
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874)),
    *("cp932", "gbk", "cp949", "cp950", "cp850", "cp852", "cp866", "mac_roman"),
)
SAMPLE_BYTES = 200_000


def splits(data: bytes, names: Collection[str]) -> Iterator[Iterator[list[str]]]:
    """The file's lines, split by each separator that it could have, the likeliest first."""
    text = _decode(data, names)
    if re.search(r"[\x01-\x08]|^%PDF|<(\?xml|html|table)", text[:1000], re.IGNORECASE):
        raise Problem(Fault.NOT_A_TABLE)
    text = text.replace("\0", "")  # Python 3.10 cannot split a line that has one.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'\W*sep=(.)"?.*\n', text, re.IGNORECASE):
        # A spreadsheet hides that line, and does not count it.
        text, separators = text[declared.end() :], [declared[1]]
    else:
        separators = sorted(SEPARATORS, key=lambda mark: -_lines_with(mark, text))
    for separator in separators:
        if separator in text and separator != '"':
            yield _split(text, separator)


def _decode(data: bytes, names: Collection[str]) -> str:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    start = data[:1000]
    if start.count(0) > len(start) / 4:
        is_little = start[1::2].count(0) > start[::2].count(0)
        return data.decode("utf-16-le" if is_little else "utf-16-be", "replace")
    text = data.decode("utf-8-sig", "replace")
    accented = len(text) - len(text.encode("ascii", "ignore"))
    # A stray byte does not make a file any less UTF-8.
    if text.count("\ufffd") <= accented / 3 or data.startswith(codecs.BOM_UTF8):
        return text
    return data.decode(_code_page(data, names), "replace")


def _code_page(data: bytes, names: Collection[str]) -> str:
    """The code page that decodes the most known words. A few accents defeat statistics."""
    known = _accented_words(" ".join(names))
    start = data.rfind(b"\n", 0, len(data) - len(data.lstrip(bytes(range(128))))) + 1
    pieces = set(re.split(rb"[\s;,]+", data[start : start + SAMPLE_BYTES]))
    sample = b" ".join(piece for piece in pieces if not piece.isascii())
    return max(
        (*CODE_PAGES, "utf-8"),
        key=lambda page: len(known & _accented_words(sample.decode(page, "replace"))),
    )


def _accented_words(text: str) -> set[str]:
    return {fold(word) for word in re.findall(r"\w+", text) if not word.isascii()}


def _lines_with(separator: str, text: str) -> int:
    return sum(separator in line for line in text[:20_000].splitlines())


def _split(text: str, separator: str) -> Iterator[list[str]]:
    # A quote that is never closed swallows this last line too, which reveals it.
    lines = io.StringIO(text + "\n\n")
    number, values = 0, list[str]()
    try:
        for values in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            number += 1
            yield values
    except csv.Error:
        raise Problem(Fault.OPEN_QUOTE, Cell(number + 1, 0, '"')) from None
    if values:
        start = values[-1].partition("\n")[0]
        raise Problem(Fault.OPEN_QUOTE, Cell(number, len(values) - 1, f'"{start}'))
