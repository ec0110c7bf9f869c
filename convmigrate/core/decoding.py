"""From a file's bytes to its text, whatever editor saved it."""

from __future__ import annotations

import codecs
import re

from convmigrate.core.frontend import InputError
from convmigrate.core.source import Source

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE = 8000
_CONTROLS = bytes([*range(1, 8), *range(14, 26), *range(28, 32)])
# The form that Python, Emacs and Vim read, on one of the first two lines.
_DECLARATION = rb"(?:[^\r\n]*\r?\n)??[ \t]*(?:#|//|/\*)[^\r\n]*?coding[:=][ \t]*([-\w.]+)"


def decode(path: str, data: bytes, fallback: str | None = None) -> Source:
    """`fallback` is the encoding of a file that is not Unicode and does not declare its own."""
    for mark, encoding in _WIDE_MARKS:
        if data.startswith(mark):
            return _wide(path, data, encoding, mark)
    sample = data[:_SAMPLE]
    if 0 in sample:
        little_endian = sample[1::2].count(0) > sample[::2].count(0)
        if sample.count(0) * 8 < len(sample):
            line = sample.count(b"\n", 0, sample.index(0)) + 1
            raise _binary(path, f" (line {line} has a NUL byte)")
        return _wide(path, data, "utf-16-le" if little_endian else "utf-16-be", b"")
    bom = codecs.BOM_UTF8 if data.startswith(codecs.BOM_UTF8) else b""
    return _attempt(path, data, "utf-8", bom) or _legacy(path, data, bom, fallback)


def is_byte_encoding(name: str) -> bool:
    """Whether Python knows this encoding, and it leaves ASCII as it is."""
    try:
        return "(int)\\\n".encode(name) == b"(int)\\\n"
    except (LookupError, ValueError):
        return False


def _binary(path: str, evidence: str = "") -> InputError:
    return InputError(f"{path}: is a binary file, not source text{evidence}")


def _attempt(path: str, data: bytes, encoding: str, bom: bytes) -> Source | None:
    try:
        return Source(path, data, encoding, bom)
    except UnicodeError:
        return None


def _wide(path: str, data: bytes, encoding: str, bom: bytes) -> Source:
    source = _attempt(path, data, encoding, bom)
    if source is None and bom:
        raise InputError(f"{path}: has the byte-order mark of {encoding}, but is not valid in it")
    if source is None or _has_many_controls(source.text[:_SAMPLE].encode()) or "\0" in source.text:
        raise _binary(path)
    return source


def _has_many_controls(sample: bytes) -> bool:
    return (len(sample) - len(sample.translate(None, _CONTROLS))) * 20 > len(sample)


def _legacy(path: str, data: bytes, bom: bytes, fallback: str | None) -> Source:
    if _has_many_controls(data[:_SAMPLE]):
        raise _binary(path)
    declaration = re.match(_DECLARATION, data[:_SAMPLE])
    declared = declaration[1].decode() if declaration else ""
    if is_byte_encoding(declared) and (source := _attempt(path, data, declared, bom)):
        return source
    if fallback:
        try:
            return Source(path, data, fallback, bom)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start + len(bom)) + 1
            raise InputError(f"{path}:{line}: is neither UTF-8 nor {fallback}; check --encoding") from None
    source = _attempt(path, data, "cp932", bom)
    if source and _looks_japanese(source.text):
        return source
    return _attempt(path, data, "cp1252", bom) or Source(path, data, "latin-1", bom)


def _looks_japanese(text: str) -> bool:
    """Latin-1 that happens to be valid Shift-JIS reads as lone, rare ideographs inside ASCII words."""
    # Python's codec lets through five bytes that Shift-JIS does not have.
    if re.search("[\x80\uf8f0-\uf8f3]", text):
        return False
    votes = 0
    for match in re.finditer(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))", text):
        run = match[2]
        data = run.encode("cp932")
        has_kana = any("\u3041" <= each <= "\u30ff" for each in run)
        common_and_apart = 0x81 <= data[0] < 0xA0 and not match[1] and not match[3]
        votes += 1 if has_kana or len(data) > 3 or common_and_apart else -1
    return votes >= 0
