"""A file to be read: its name, its bytes, and its text."""

import codecs
import os
import re
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from qapviz.io.formats import refuse_foreign
from qapviz.io.questions import Fault
from qapviz.io.reading import Reading
from qapviz.model import InputError

MAX_BYTES = 200 * 10**6
UPLOAD_VARIABLE = "QAPVIZ_LARGE_UPLOADS"  # `qapviz lab` sets it, as it accepts uploads this large.

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = "cp1250 cp1251 cp1253 cp1255 cp1256 cp932 gb18030 cp949 big5"


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def as_path(source: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(source))  # noqa: PTH111 - Path's raises for an unknown user


def real_path(source: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(as_path(source)))


def is_file(source: str | os.PathLike[str]) -> bool:
    return os.path.isfile(as_path(source))  # noqa: PTH113 - Path's raises for a very long name


class InputFile(NamedTuple):
    """A file from the disk, an upload, or pasted text."""

    name: str
    data: bytes

    @classmethod
    def open(cls, source: str | os.PathLike[str], reading: Reading) -> "InputFile":
        path = as_path(source)
        reading.files.append(real_path(path))
        try:
            if path.stat().st_size > MAX_BYTES:
                raise InputError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB.")
            with path.open("rb") as file:
                return cls(str(path), file.read(MAX_BYTES))
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None

    @property
    def stem(self) -> str:
        return PurePath(self.name).stem

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    def check_format(self) -> None:
        """Raise an `InputError` if the file is in a known format that qapviz does not read."""
        refuse_foreign(self.name, self.suffix, self.data)

    def text(self, reading: Reading) -> str:
        """The text, with every line ending as a newline."""
        self.check_format()
        return _decode(self.data, self.name, reading)


def _decode(data: bytes, name: str, reading: Reading) -> str:
    encoding = _encoding(data, name, reading)
    not_text = f"{name} is not plain text. Save it as CSV or as an .xlsx workbook."
    if encoding == "utf-8" and b"\0" in data:
        raise InputError(not_text)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        raise Fault(
            f"{name} cannot be read as {encoding} ({error}). Save it as UTF-8.",
            "If it has another encoding, name that with the option encoding.",
            {"encoding": _code_page(data)},
        ) from None
    if "\0" in text:
        raise InputError(not_text)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS ended files with Ctrl-Z.


def _encoding(data: bytes, name: str, reading: Reading) -> str:
    """The encoding according to a byte order mark, the user's option or the content."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if reading.encoding:
        return reading.encoding

    start = data[:2_000]
    if _has_many_zeros(start[1::2]):  # In UTF-16, every other byte of ASCII text is zero.
        return "utf-16-le"
    if _has_many_zeros(start[::2]):
        return "utf-16-be"
    if b"\0" in start or _is_mostly_utf8(data):  # `_decode` refuses binary data and stray bytes.
        return "utf-8"
    return _code_page_with_warning(data, name, reading)


def _has_many_zeros(data: bytes) -> bool:
    return len(data) > 2 and data.count(0) > 0.4 * len(data)


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether the data is UTF-8, apart perhaps from a few stray bytes."""
    if data.isascii() or _decodes(data, "utf-8"):
        return True
    text = data.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid_outside_ascii = len(re.findall("[\u0080-\ufffc]", text))
    return 2 * invalid < valid_outside_ascii


def _code_page_with_warning(data: bytes, name: str, reading: Reading) -> str:
    encoding = _code_page(data)
    sample = re.search(rb"[^,;\t\r\n]{0,20}[\x80-\xff][^,;\t\r\n]{0,20}", data)
    example = sample[0].decode(encoding, "replace") if sample else ""
    reading.warn(
        f"{name} is not UTF-8, and was read as {encoding}. If {example!r} looks wrong, "
        "name its encoding with the option encoding."
    )
    return encoding


def _code_page(data: bytes) -> str:
    """Guess the code page of a file that is not Unicode.

    A few accents are too little evidence, so the guess is Western European unless whole words
    consist of bytes outside ASCII.
    """
    from charset_normalizer import from_bytes

    if not re.search(rb"[\x80-\xff]{4}", data) and _decodes(data, "cp1252"):
        return "cp1252"
    words = b" ".join(re.findall(rb"[\x40-\xff]{2,}", data[:200_000]))
    guess = from_bytes(words, cp_isolation=_CODE_PAGES.split()).best()
    return guess.encoding if guess and _decodes(data, guess.encoding) else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
