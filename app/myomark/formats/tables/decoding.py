"""A text file in any encoding, as pieces of UTF-8 that hold whole lines."""

from __future__ import annotations

import codecs
import gzip
import re
from collections.abc import Iterator
from contextlib import nullcontext

from myomark.formats import limits
from myomark.formats.source import HEAD_BYTES, Source, Unreadable

PIECE_BYTES = 1 << 21
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_GZIP = b"\x1f\x8b"
_MOST_INFLATION = 200


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(_WESTERN, "replace"), error.end


codecs.register_error("myomark-western", _as_western)


def pieces(source: Source) -> Iterator[bytes]:
    """Every line ends in a line feed, but for a last line that the file leaves open."""
    with (
        source.path.open("rb") as raw,
        gzip.open(raw) if source.head[:2] == _GZIP else nullcontext(raw) as file,
    ):
        data = file.read(PIECE_BYTES)
        encoding = _encoding(source, data[:HEAD_BYTES])
        # A file that starts as plain ASCII may turn out not to be UTF-8 further down.
        decoder = codecs.getincrementaldecoder(encoding)(
            "myomark-western" if encoding == "utf-8" else "replace"
        )
        text = decoder.decode(data).lstrip("\ufeff")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2048].rstrip("\0"))) > min(len(text), 2048) // 100:
            raise Unreadable("it is not in a format that Myomark reads")
        rest = b""
        while True:
            rest += text.encode(errors="replace").replace(b"\0", b"")
            limits.at_most(
                file.tell() // _MOST_INFLATION, source.size + PIECE_BYTES, "times its size in text"
            )
            source.progress(0.95 * raw.tell() / source.size)
            if not (data := file.read(PIECE_BYTES)):
                yield _line_feeds(rest)
                return
            if end := rest.rfind(b"\n") + 1 or rest.rfind(b"\r", 0, -1) + 1:
                yield _line_feeds(rest[:end])
                rest = rest[end:]
            if len(rest) > limits.LINE_BYTES:
                raise Unreadable(f"it has a line longer than the limit of {limits.LINE_BYTES:,} bytes")
            text = decoder.decode(data)


def _line_feeds(piece: bytes) -> bytes:
    return piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in piece else piece


def _encoding(source: Source, head: bytes) -> str:
    source.outline.offer("encoding")
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return marked
    if chosen := source.choices.encoding:
        try:
            b"0".decode(chosen, "replace")
        except (LookupError, ValueError):
            raise Unreadable(f"{chosen!r} is not a known text encoding") from None
        return chosen
    for name, zeros, letters in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if zeros.count(0) > 0.9 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return name
    # A stray byte doesn't make UTF-8 something else.
    foreign = re.findall(r"[^\0-\x7f]", codecs.getincrementaldecoder("utf-8")("replace").decode(head))
    return _code_page(source, head) if 2 * foreign.count("\ufffd") > len(foreign) else "utf-8"


def _code_page(source: Source, head: bytes) -> str:
    """Western text has an accent here and there. Whole words outside ASCII are another script."""
    name = _WESTERN
    if re.search(rb"[\x80-\xff]{4}|([\x80-\xff][\x40-\x7e]){3}", head) and b"\0" not in head:
        from charset_normalizer import from_bytes

        words = b"\n".join(line for line in head.splitlines() if not line.isascii())
        if best := from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best():
            name = best.encoding
    if re.search(
        rb"[\x80-\xaf\xb6-\xff]", head
    ):  # The degree and micro signs are the same in most code pages.
        source.warn(f"The text was read as {name}. If names look wrong, choose another encoding on import.")
    return name
