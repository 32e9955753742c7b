"""From a path to bytes, and from bytes to text, however the file was saved."""

import codecs
import os
import re
from io import BufferedIOBase, BytesIO
from typing import IO, NamedTuple

from pyqroute.io.disk.limits import MAX_BYTES
from pyqroute.model.errors import InputError

CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257")
"""The Windows code pages for Latin, Cyrillic and Greek scripts, the commonest first."""

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY_KINDS = {
    (
        b"\x1f\x8b",
        b"BZh91AY",
        b"\xfd7zXZ",
        b"7z\xbc\xaf",
    ): "compressed twice, or not by gzip or bzip2; unpack it first",
    (b"\xd0\xcf\x11\xe0",): "an .xls workbook, or one with a password; save it as plain .xlsx or as CSV",
    (b"%PDF-", b"\x89PNG", b"\xff\xd8\xff"): "a document or a picture; give the data as text or as .xlsx",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)""")
_CONTROL = re.compile(r"[\x00-\x08]")
_STRAY = re.compile(r"[\udc80-\udcff]")
_ACCENT = re.compile(r"[^\x00-\x7f\udc80-\udcff]")
_PACKED = re.compile(rb"\x1f\x8b|BZh[1-9]1AY")
_CHUNK_BYTES = 1 << 16
_LIMIT = f"the size limit of {MAX_BYTES // 10**6} MB"


class Text(NamedTuple):
    """A file's text, with "\\n" for every line end.

    Attributes:
        code_page: The code page that was assumed, if the file is not Unicode and declares nothing.
    """

    content: str
    code_page: str | None = None

    @property
    def notes(self) -> list[str]:
        """What was assumed."""
        if self.code_page is None:
            return []
        return [
            f"The file is not all UTF-8, so it was read as Windows-{self.code_page[2:]}; "
            "if names look wrong, save it as UTF-8."
        ]


def as_path(source: object, wanted: str) -> str:
    """The path that `source` stands for. `wanted` says what else the caller would have taken."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Cannot read a {type(source).__name__}; give {wanted}.")
    return os.fsdecode(source)


def read_bytes(path: str) -> bytes:
    """The content of a file or a pipe, unpacked if it is gzip or bzip2, and within the limit."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = None if os.fstat(file.fileno()).st_size > MAX_BYTES else _within_limit(file)
    except FileNotFoundError:
        raise InputError("There is no such file; check the path.") from None
    except IsADirectoryError:
        raise InputError("It is a folder; name a file in it.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"It cannot be read ({cause}); check the path and its permissions.") from None
    if data is None:
        raise InputError(f"It passes {_LIMIT}; keep only the part that you need.")
    return _unpacked(data) if _PACKED.match(data) else data


def stem(path: str) -> str:
    """The name of a file without its folder and suffixes: "links" for links.csv.gz."""
    name = os.path.basename(path)
    return os.path.splitext(re.sub(r"(?i)\.(gz|bz2)$", "", name))[0] or name


def _within_limit(file: BufferedIOBase | IO[bytes]) -> bytes | None:
    content = bytearray()
    while chunk := file.read(_CHUNK_BYTES):
        content += chunk
        if len(content) > MAX_BYTES:
            return None
    return bytes(content)


def _unpacked(packed: bytes) -> bytes:
    """It stops at the limit, however much more the file would unpack to."""
    import bz2
    import gzip
    import zlib

    source = BytesIO(packed)
    try:
        with bz2.BZ2File(source) if packed.startswith(b"BZh") else gzip.GzipFile(fileobj=source) as file:
            data = _within_limit(file)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"It is compressed, but damaged or cut short ({error}); copy it again.") from None
    if data is None:
        raise InputError(f"Unpacked, it passes {_LIMIT}; keep only the part that you need.")
    return data


def is_archive(data: bytes) -> bool:
    """Whether `data` begins as a zip archive, and so as a workbook, does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unzipped_kml(data: bytes) -> bytes | None:
    """The KML file in a KMZ; None for any other archive, and for one that is too damaged to tell."""
    from zipfile import ZipFile

    try:
        with ZipFile(BytesIO(data)) as package:
            maps = [name for name in package.namelist() if re.search(r"(?i)(^|/)[^./][^/]*\.kml$", name)]
            content = _within_limit(package.open(maps[0])) if maps else None
    except Exception:  # zipfile and zlib pass on whatever a damaged part trips over
        return None
    if len(maps) > 1:
        raise InputError(f"It holds {len(maps)} KML files; unpack it, and give the one with the fibres.")
    if maps and content is None:
        raise InputError(f"Unpacked, it passes {_LIMIT}; keep only the part that you need.")
    return content


def decode(data: bytes, code_page: str = CODE_PAGES[0]) -> Text:
    """The text of a file. `code_page` serves only if nothing in the file shows its encoding."""
    for starts, kind in _BINARY_KINDS.items():
        if data.startswith(starts):
            raise InputError(f"The file is {kind}.")
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        raise InputError("The file is a tar archive; unpack it, and give a file from it.")
    content, assumed = _decoded(data, code_page)
    # Some tools add a second byte-order mark, and DOS tools an end-of-file mark.
    content = content.replace("\ufeff", "").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
    if not content.strip():
        raise InputError("The file is empty; check that it is the right one and was saved in full.")
    if control := _CONTROL.search(content):
        line = content.count("\n", 0, control.start()) + 1
        raise InputError(f"Line {line} holds binary data; give the file as text or as .xlsx.")
    return Text(content, assumed)


def _decoded(data: bytes, code_page: str) -> tuple[str, str | None]:
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide), None
        except UnicodeError:
            raise InputError(
                f"It begins as {wide.upper()} but does not go on so; save it as UTF-8."
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    # Other encodings are next to never valid UTF-8, while editors often leave a stale declaration.
    encodings = ["utf-8"]
    if (declared := _DECLARED.match(data)) and not declared[1].lower().startswith(b"utf"):
        name = declared[1].decode().lower()
        encodings += ["cp1252", name] if name == "iso-8859-1" else [name]
    for encoding in encodings:
        try:
            return data.decode(encoding), None
        except (ValueError, LookupError):
            continue
    # A byte that the code page lacks keeps its number, so that different names stay different.
    table = {
        0xDC00 + byte: bytes([byte]).decode(code_page, "ignore") or chr(byte) for byte in range(128, 256)
    }
    text = data.decode("utf-8", "surrogateescape")
    # Where most accents are UTF-8, a line was pasted in from elsewhere, and only its bytes are in doubt.
    if len(_STRAY.findall(text)) > len(_ACCENT.findall(text)):
        text = data.decode("ascii", "surrogateescape")
    return text.translate(table), code_page


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zero bytes of digits and separators."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 10 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
