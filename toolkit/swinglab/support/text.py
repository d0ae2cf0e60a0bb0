"""The one place that opens and decodes users' text files."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from swinglab.support.errors import InputError, did_you_mean
from swinglab.support.files import PathLike
from swinglab.support.progress import notice

# Holds the tables of a million nodes. Parsing takes some twenty times a file's size in memory.
MAX_FILE_MB = 128

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4096
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
# Western European words rarely have three accented letters in a row; other scripts mostly do.
_FOREIGN_SCRIPT = re.compile(rb"[\x80-\xff]{3}")


_encoding: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def decoding(encoding: str | None) -> Iterator[None]:
    """Inside the block, read files without a byte-order mark in this encoding. None detects it."""
    try:
        if encoding is not None:
            "a".encode(encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"Unknown encoding '{encoding}'. Give a name such as utf-8, cp1250 or latin-1."
        ) from None
    token = _encoding.set(encoding)
    try:
        yield
    finally:
        _encoding.reset(token)


def require_file(path: PathLike) -> Path:
    """Refuse, before reading any of it, a file that is missing, empty or too large."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder. Give the name of a file.")
        size = file.stat().st_size
        if file.is_file():
            file.open("rb").close()
    except (FileNotFoundError, NotADirectoryError):
        hint = did_you_mean(str(file), map(str, file.parent.glob("*")))
        raise InputError(f"There is no file {file}.{hint or ' Check the path.'}") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {file}: {error.strerror}. Check its name and permissions."
        ) from error
    if not file.is_file():
        raise InputError(f"{file} is a pipe or a device. Save its content to a file first.")
    if size == 0:
        raise InputError(f"{file} is empty. Check that it was saved or copied in full.")
    if size > MAX_FILE_MB * 1e6:
        raise InputError(
            f"{file} has {size / 1e6:.0f} MB, and the limit is {MAX_FILE_MB} MB. "
            "Remove what swinglab does not read, such as other columns."
        )
    return file


def read_text(path: PathLike) -> str:
    """A file's text, with `\\n` line ends and no byte-order mark, however it was saved."""
    file = require_file(path)
    try:
        text = _decode(file.read_bytes(), file)
    except UnicodeError:
        text = None
    if text is None or _CONTROL_CHARACTER.search(text):
        if encoding := _encoding.get():
            raise InputError(f"{file} is not {encoding} text. Correct --encoding, or leave it out.")
        raise InputError(f"{file} is not a text file, or is damaged. Save it as UTF-8 text.")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS programs end files with Ctrl-Z
    return re.sub(r"\r+\n?", "\n", text)


def _decode(data: bytes, file: Path) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if (chosen := _encoding.get()) and not data.startswith(codecs.BOM_UTF8):
        return data.decode(chosen)
    sample = data[:_SAMPLE_BYTES]
    if b"\0" in sample:
        # Without a mark, UTF-16 shows by the zero half of each ASCII character.
        even, odd = sample[::2].count(0), sample[1::2].count(0)
        if max(even, odd) < len(sample) / 4:
            return None
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if declared := _XML_ENCODING.match(sample):
            with suppress(UnicodeError, LookupError):
                return data.decode(declared[1].decode())
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if len(re.findall(r"[^\x00-\x7f]", text)) >= 2 * strays:  # UTF-8 with an edit in a code page
        notice(f"{file} mixes UTF-8 with another encoding. Check its accented letters.")
        return without_stray_bytes(text)
    encoding = _legacy_encoding(data)
    text = data.decode(encoding)
    if not _CONTROL_CHARACTER.search(text):
        notice(
            f"{file} is not UTF-8 and was read as {encoding}. If its accented letters come out "
            "wrong, save it as UTF-8, or name a grid file's code page with --encoding."
        )
    return text


def _legacy_encoding(data: bytes) -> str:
    """Windows-1252 unless the bytes speak against it: detection is poor on short tables."""
    if not _FOREIGN_SCRIPT.search(data) and "\ufffd" not in data.decode("cp1252", "replace"):
        return "Windows-1252"
    from charset_normalizer import from_bytes

    match = from_bytes(data).best()
    return match.encoding if match else "Windows-1252"


def without_stray_bytes(text: str) -> str:
    """Bytes that were no UTF-8, as in an old file's name, are taken as Western European letters."""
    return _STRAY_BYTE.sub(
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
    )
