"""Text files, as people and their editors save them."""

import codecs
import io
import logging
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from pphscan.errors import InputError, blaming
from pphscan.io.compression import read_byte_blocks, take
from pphscan.io.encodings import OR_WINDOWS_1252, encoding_of
from pphscan.io.lines import check_line_length

# What users take for text, because its program shows a table or a list.
_DOCUMENTS = {
    b"PK\x03\x04": "a workbook or another zip file",
    b"\xd0\xcf\x11\xe0": "an Excel workbook or a Word document",
    b"{\\rt": "rich text (RTF)",
    b"%PDF": "a PDF",
}
_BYTE_ORDER_MARK, _END_OF_DOS_FILE = "\ufeff", "\x1a"

log = logging.getLogger(__name__)


def read_text(path: str | Path) -> str:
    """A file's text, with "\\n" ending each line. It may be gzipped; `-` is standard input.

    It is UTF-8, UTF-16 or UTF-32. Bytes that are no UTF-8 are read as Windows-1252, with a warning.
    """
    return "".join(_decode_pieces(path)).rstrip(_END_OF_DOS_FILE)


def text_lines(path: str | Path) -> Iterator[str]:
    """The lines of `read_text`, without their ends, from a file that may be too large to hold."""
    unfinished: list[str] = []  # A line may span thousands of pieces, so it is joined only once.
    length = 0
    for text in _decode_pieces(path):
        *lines, rest = text.split("\n")
        if lines:
            lines[0] = "".join([*unfinished, lines[0]])
            unfinished.clear()
            yield from lines
        unfinished.append(rest)
        length = len(rest) + (0 if lines else length)
        with blaming(path):
            check_line_length(length)
    if last := "".join(unfinished).rstrip(_END_OF_DOS_FILE):
        yield last


def open_bytes(path: str | Path) -> io.BufferedReader:
    """A file to read, or standard input for `-`, which closing it leaves open."""
    is_piped = path == "-"
    try:
        return open(sys.stdin.fileno() if is_piped else path, "rb", closefd=not is_piped)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from None


def _decode_pieces(path: str | Path) -> Iterator[str]:
    with blaming(path), open_bytes(path) as file:
        if kind := _DOCUMENTS.get(file.peek(4)[:4]):
            raise InputError(f"this is {kind}, not plain text; save it as CSV or as plain text")
        blocks = read_byte_blocks(file)
        head = take(blocks, 256)  # enough to show the encoding
        pieces = (bytes(block.content()) for block in blocks)
        encoding = encoding_of(head)
        decoder = codecs.getincrementaldecoder(encoding)()
        line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        for piece in chain([head], filter(None, pieces), [b""]):
            try:
                text = decoder.decode(piece, final=not piece)
            except UnicodeDecodeError:
                if encoding != "utf-8":
                    raise InputError(f"it is not all {encoding}; save it as UTF-8") from None
                log.warning("%s is not UTF-8, so it is read as Windows-1252; check its names", path)
                decoder.errors = OR_WINDOWS_1252
                text = decoder.decode(piece, final=not piece)
            # Files that were joined have marks inside.
            yield line_ends.decode(text.replace(_BYTE_ORDER_MARK, ""), final=not piece)
