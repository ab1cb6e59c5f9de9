"""Turns a file into text, however it was saved."""

import codecs
import json
import logging
import os
import re
import sys
from pathlib import Path
from typing import BinaryIO

from solver_sidecar.errors import BadInput, show_value
from solver_sidecar.formats import limits

BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
WESTERN = "cp1252"
NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|[^\0-\x7fÀ-ÏÑ-Üß-ïñ-üŒœ‘’“”–—…€°®™½ºª\xa0]")
"""Other code pages, read as the Western one, give odd signs or whole words of accents."""
CHARACTERS_QUOTED = 20

log = logging.getLogger(__name__)


def read_file(file: Path) -> bytes:
    """The contents of a file, or of standard input for `-`. Reading stops at the limit."""
    try:
        if str(file) == "-":
            return _read(sys.stdin.buffer) if sys.stdin else b""
        with file.open("rb") as stream:
            limits.BYTES.check(os.fstat(stream.fileno()).st_size)
            return _read(stream)
    except OSError as error:
        raise BadInput(f"cannot read {str(file)!r}: {error.strerror}") from None


def decode(data: bytes, encoding: str | None = None) -> str:
    """A byte-order mark decides, then `encoding`, and then the bytes themselves."""
    marked = data.startswith(BYTE_ORDER_MARKS)
    chosen = json.detect_encoding(data) if marked or not encoding else encoding
    try:
        return data.decode(chosen).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if chosen == "utf-8" and not encoding and (text := _as_western(data, error.start)):
            return text
        line = error.object[: error.start].decode(error.encoding, "ignore").count("\n") + 1
        raise BadInput(
            f"line {line}: byte 0x{error.object[error.start]:02x} is not valid "
            f"{chosen.removesuffix('-sig').upper()}; save the file as UTF-8, or name its code "
            "page, as in --encoding cp1250"
        ) from None
    except (LookupError, UnicodeError):
        raise BadInput.at(["encoding"], "should be a name such as cp1250", encoding) from None


def _read(stream: BinaryIO) -> bytes:
    data = stream.read(limits.LARGEST_BODY + 1)
    if len(data) > limits.LARGEST_BODY:
        raise BadInput(f"at least {limits.BYTES.refusal(len(data))}")
    return data


def _as_western(data: bytes, first_accent: int) -> str | None:
    """No file says which code page it is in. So only a likely reading is taken, and announced."""
    text = data.decode(WESTERN, "replace")
    partly_utf8 = not data.decode("utf-8", "ignore").isascii()
    if partly_utf8 or NOT_WESTERN.search(text):
        return None
    before = text[max(0, first_accent - CHARACTERS_QUOTED) : first_accent].rpartition('"')[2]
    after = text[first_accent : first_accent + CHARACTERS_QUOTED].partition('"')[0]
    log.warning(
        "line %d: not UTF-8, so read as Windows-1252: %s. If that is wrong, give --encoding.",
        text.count("\n", 0, first_accent) + 1,
        show_value(before + after),
    )
    return text
