"""A file to be read: its name, its bytes, and its text."""

import codecs
import os
import re
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from qapviz.io.reading import Reading
from qapviz.model import InputError

MAX_BYTES = 200 * 10**6
UPLOAD_VARIABLE = "QAPVIZ_LARGE_UPLOADS"  # by which `qapviz lab` says that it takes that much

_MARKS = {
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
    return Path(os.path.expanduser(source))  # noqa: PTH111 - Path's own raises on unknown users


def real_path(source: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(as_path(source)))


def is_file(source: str | os.PathLike[str]) -> bool:
    return os.path.isfile(as_path(source))  # noqa: PTH113 - Path's own raises on too long a name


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

    def text(self, reading: Reading) -> str:
        """The text, with every line ending as a newline."""
        return _decode(self.data, self.name, reading)


def _decode(data: bytes, name: str, reading: Reading) -> str:
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or reading.encoding or _unmarked(data, name, reading)
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"{name} cannot be read as {encoding} ({error}). Save it as UTF-8, "
            "or name its encoding with the option encoding."
        ) from None
    if "\0" in text:
        raise InputError(f"{name} is not plain text. Save it as CSV or as an .xlsx workbook.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS ended files with Ctrl-Z


def _unmarked(data: bytes, name: str, reading: Reading) -> str:
    start = data[:2_000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.4 * len(high_bytes) > 1:
            return encoding
    if data.isascii() or b"\0" in start or _decodes(data, "utf-8"):
        return "utf-8"
    lenient = data.decode("utf-8", "replace")
    if 2 * lenient.count("\ufffd") < len(re.findall("[\u0080-\ufffc]", lenient)):
        return "utf-8"  # with a stray byte, which is reported where it is
    encoding = _code_page(data)
    sample = re.search(rb"[^,;\t\r\n]{0,20}[\x80-\xff][^,;\t\r\n]{0,20}", data)
    example = sample[0].decode(encoding, "replace") if sample else ""
    reading.warn(
        f"{name} is not UTF-8, and was read as {encoding}. If {example!r} looks wrong, "
        "name its encoding with the option encoding."
    )
    return encoding


def _code_page(data: bytes) -> str:
    """Western, unless whole words are beyond ASCII: a few accents are too little to detect by."""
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
