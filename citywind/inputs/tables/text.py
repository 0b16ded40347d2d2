"""The one place where bytes become text."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables import workbooks
from citywind.notices.codes import Code
from citywind.notices.notes import Notes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932"]
_SEARCHED = 2**20  # bytes


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# A stray byte far down a file is a degree sign or a name, never part of a number.
codecs.register_error("citywind-cp1252", _as_windows_text)

# The letters beyond ASCII of the languages that are written in each of the two Latin code pages.
_ALPHABETS = {
    "cp1252": [
        "äöüßé",
        "åäöé",
        "æøåé",
        "àâæçéèêëîïôœùûü",
        "áéíñóúüç",
        "áâãàçéêíóôõú",
        "àèéìòù",
        "áðéíóúýþæö",
        "äöõüšž",
    ],
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
}


def _is_one_language(content: bytes, page: str) -> bool:
    letters = {letter for letter in content.decode(page, "replace").lower() if not letter.isascii()} - set(
        "°µ–—’‘“”„€·\xa0"
    )
    text = re.sub(r"(?<=m)[²³]", "", content.decode(page, "replace"))
    letters -= set("²³") - set(text)
    is_latin = not re.search(r"[^\x00-\x7f]{4}", text)
    return is_latin and any(letters <= set(alphabet) for alphabet in _ALPHABETS[page])


def code_page(content: bytes) -> str | None:
    """The likeliest encoding of text that is not UTF-8; None if it is."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content)
        return None
    except UnicodeDecodeError:
        names = b" ".join(re.findall(rb"[^,;\t\r\n\"]*[\x80-\xff][^,;\t\r\n\"]*", content)[:2000])
    # A few names are too little for statistics, but Latin ones seldom fit a language in the wrong code page.
    if page := next((page for page in _ALPHABETS if _is_one_language(names, page)), None):
        return page
    from charset_normalizer import from_bytes

    found = from_bytes(names, cp_isolation=_CODE_PAGES).best()
    return found.encoding if found else _CODE_PAGES[0]


def _encoding(start: bytes, file: File) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start.startswith(workbooks.MARKS):
        return "utf-8"
    even = start[0:4096:2].count(0)
    odd = start[1:4096:2].count(0)
    if max(even, odd) > len(start[:4096]) / 4 and min(even, odd) < len(start[:4096]) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    if b"\0" in start[:256]:
        raise InputError(f"{file} is not a text file. Check that it is the right one.")
    return "utf-8-sig" if start.startswith(codecs.BOM_UTF8) else file.encoding or code_page(start) or "utf-8-sig"


@contextmanager
def open_text(file: File) -> Iterator[TextIO]:
    """The file as text with \\n line ends, whatever its encoding. Of a workbook it is one sheet."""
    with file.open() as stream:
        encoding = _encoding(start := stream.read(_SEARCHED), file)
        stream.seek(0)
        if start.startswith(workbooks.MARKS):
            yield io.StringIO(workbooks.sheet_text(file, stream.read()))
            return
        yield io.TextIOWrapper(stream, encoding, errors="citywind-cp1252" if encoding == "utf-8-sig" else "replace")


def note_code_page(file: File, notes: Notes) -> None:
    """Notes which encoding was guessed for a file whose names will be shown."""
    if not file.encoding and (page := _encoding(file.start(_SEARCHED), file)).startswith("cp"):
        notes.assume(Code.ENCODING_GUESSED, file=file.name, page=page)


def read_text(file: File, characters: int = -1) -> str:
    """The file's text, or its first `characters`."""
    with open_text(file) as text:
        return text.read(characters)
