"""A file's bytes and text, taken within the size limits, and the options that settle its layout."""

from __future__ import annotations

import codecs
import os
import re
import stat
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sec_fast._core._text import Lines, count_lines
from sec_fast.errors import InputError
from sec_fast.model.checks import MAX_FILE_BYTES, MAX_POINTS

_HEAD, _SHORT_HEAD = 16_384, 2000
_STARTS_WITH_NUMBER = re.compile(r'[ \t"]*[-+]?[.,]?\d')
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECIMAL_NAMES = {".": ".", "point": ".", ",": ",", "comma": ","}
_BEYOND_ASCII, _STRAY_BYTE = re.compile("[^\0-\x7f]"), re.compile("[\udc80-\udcff]")
_STRAY_LETTERS = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(128, 256)}
_WORD_FOR_DETECTOR = (("検出器", "cp932"), ("检测器", "gbk"), ("검출기", "cp949"))
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# glibc gives freed memory back to the system above twice the largest block that it has seen, so
# each file would fault its pages in anew. This block is freed at once, and never touched.
bytes(4 << 20)


@dataclass(frozen=True)
class Layout:
    """What the user says about a file. None leaves the matter to its content."""

    sheet: str | int | None = None
    columns: tuple[str | int, ...] | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None

    @classmethod
    def checked(
        cls,
        sheet: str | int | None = None,
        columns: Sequence[str | int] | None = None,
        decimal: str | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
    ) -> Layout:
        if columns is not None and (isinstance(columns, str) or len(columns) < 2):
            raise InputError(
                f"columns must list the elution column and at least one signal, got {columns!r}"
            )
        if decimal is not None and decimal not in _DECIMAL_NAMES:
            raise InputError(f"decimal must be 'point' or 'comma', got {decimal!r}")
        if delimiter is not None:
            delimiter = _DELIMITER_NAMES.get(delimiter, delimiter)
            if len(delimiter) != 1 or delimiter in '"\r\n' or delimiter.isalnum():
                raise InputError(
                    "delimiter must be 'tab', 'space', 'comma', 'semicolon' or one punctuation "
                    f"character, got {delimiter!r}"
                )
        if encoding is not None:
            try:
                "a".encode(encoding)
            except LookupError:
                raise InputError(f"{encoding!r} is not a known text encoding") from None
        return cls(
            sheet,
            None if columns is None else tuple(columns),
            None if decimal is None else _DECIMAL_NAMES[decimal],
            delimiter,
            encoding,
        )


def load_bytes(path: str) -> bytes:
    """The content of a regular file that is within the size limit."""
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            os.scandir(path).close()  # A batch comes here for a folder that it cannot list.
            raise InputError("this is a folder, not a file", file=path)
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is not a regular file", file=path)
        check_size(status.st_size, "the file", path)
        with open(path, "rb", buffering=0) as stream:
            return stream.read()
    except FileNotFoundError:
        raise InputError("no such file", file=path) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from None


def stream_bytes(stream: object, name: str) -> bytes:
    """The rest of an open file. Text comes as marked UTF-8, so that nothing decodes it wrongly."""
    if not callable(read := getattr(stream, "read", None)):
        raise InputError(
            f"path must name a file or be an open one, not a {type(stream).__name__}; "
            "wrap bytes in io.BytesIO"
        )
    pieces: list[bytes] = []
    size = 0
    try:
        while piece := read(1 << 20):
            if isinstance(piece, str):
                start = b"" if pieces else codecs.BOM_UTF8
                piece = start + piece.lstrip("\ufeff").encode("utf-8", "replace")
            pieces.append(piece)
            if (size := size + len(piece)) > MAX_FILE_BYTES:
                break
    except UnicodeError:
        raise InputError("the text is in another encoding; open it with mode 'rb'", name) from None
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"cannot be read: {error}", name) from None
    check_size(size, "the start of the file", name)
    return b"".join(pieces)


def check_size(size: int, what: str, path: str | None = None) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{what} holds {size / 1e6:,.1f} MB, over the limit of 200 MB; export a shorter or "
            "thinned trace",
            file=path,
        )


def check_points(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"the trace has {count:,} points, over the limit of 5 million; export it at a lower "
            "sampling rate"
        )


class Source:
    """A file's content, decoded only if a text format asks for it."""

    def __init__(self, data: bytes, layout: Layout) -> None:
        if not data:
            raise InputError("the file is empty")
        self.data = data
        self.layout = layout

    @cached_property
    def _marked_encoding(self) -> str | None:
        for mark, encoding in _BYTE_ORDER_MARKS:
            if self.data.startswith(mark):
                return encoding
        if self.layout.encoding is not None:
            return self.layout.encoding
        # UTF-16 without a mark: every other byte of digits and Latin letters is zero.
        start = self.data[:400]
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.05 * len(start):
            return "utf-16-be" if even > odd else "utf-16-le"
        return None

    @cached_property
    def _start(self) -> str:
        return self.data[:_HEAD].decode(self._marked_encoding or "latin-1", errors="replace")

    @cached_property
    def head(self) -> str:
        """The start of the text in lower case and without quotes, to recognise a format by."""
        text = self._start
        if len(text) > _SHORT_HEAD:  # Searching rows of numbers for words would take the longest.
            lines = Lines(text.encode("latin-1", "replace"))
            text = text[: lines.offset(max(lines.worded(), default=0) + 3)]
        return text.replace("\r", "\n").replace('"', "").lower()

    @cached_property
    def lines(self) -> Lines:
        if "\0" in self._start:
            raise InputError(
                "this is a binary file of no known format; export the chromatogram as text, "
                "Excel or ANDI netCDF"
            )
        self._check_length()
        if self._marked_encoding is None and self.data.isascii():
            return Lines(self.data)
        return Lines(self._decode().encode("utf-8", "replace"))

    def _check_length(self) -> None:
        """Count the rows in the bytes, before they are decoded and indexed."""
        if len(self.data) <= MAX_POINTS:
            return
        if count_lines(self.data) <= MAX_POINTS:
            return
        rows = max(self.data.count(b"\n"), self.data.count(b"\r"))  # Right for UTF-16 too.
        if rows < MAX_POINTS:
            return
        start = self._start.splitlines()[:-1]
        titles = sum(not _STARTS_WITH_NUMBER.match(line) for line in start)
        unfinished = not self.data[-4:].rstrip(b"\0").endswith((b"\n", b"\r"))
        check_points(rows - titles + unfinished)

    def _decode(self) -> str:
        encoding = self._marked_encoding
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeError:
            if encoding not in (None, "utf-8-sig"):
                raise InputError(
                    f"the text is not valid {encoding}: the file is cut off or damaged, or "
                    "--encoding names the wrong code page"
                ) from None
        # UTF-8 into which an editor has put a few letters from a code page.
        text = self.data.decode("utf-8-sig", "surrogateescape")
        start = text[:_HEAD]
        if encoding or len(_BEYOND_ASCII.findall(start)) > 3 * len(_STRAY_BYTE.findall(start)):
            return text.translate(_STRAY_LETTERS)
        for word, code_page in _WORD_FOR_DETECTOR:
            if word.encode(code_page) in self.data[:_HEAD]:
                return self.data.decode(code_page, "replace")
        # Code pages agree on digits and punctuation, so a wrong guess only misspells names.
        try:
            return self.data.decode("cp1252")
        except UnicodeError:
            return self.data.decode("latin-1")
