"""From bytes to text, whatever the encoding."""

import codecs
import re
from collections.abc import Callable, Sequence

from gisplan.errors import InputError, warn
from gisplan.layers.codepage import guess
from gisplan.layers.layer import Request

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
# Files labelled with a narrow encoding are usually written in the wider one that grew from it.
_WIDER = {"gb2312": "gb18030", "gbk": "gb18030", "iso8859-1": "cp1252", "utf-8-sig": "utf-8"}


def codec(name: str) -> str | None:
    """Python's name for an encoding as a flag, a .cpg or an XML declaration spells it."""
    name = re.sub(r"^(ansi|oem|windows|cp)[ _-]*(?=\d)", "", name.strip().lower())
    name = "utf-8" if name == "65001" else re.sub(r"^8859-?", "iso8859-", name)
    try:
        found = codecs.lookup(f"cp{name}" if name.isdigit() else name).name
        "a".encode(found)  # base64 and the like are codecs too
    except (LookupError, ValueError):
        return None
    return _WIDER.get(found, found)


def check_encoding(name: str | None) -> str | None:
    """The codec that --encoding names."""
    if name is not None and (found := codec(name)) is None:
        raise InputError(f'--encoding "{name}" is unknown. Try utf-8, cp1252, cp1251 or gbk.')
    return None if name is None else found


def marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zeros of unmarked UTF-16."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(data[:400]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes, request: Request, declared: str | None = None) -> str:
    """The text of a whole file."""
    name = marked(data) or _choose([data], request, declared)
    return _strictly(data, name, request).lstrip("\ufeff").rstrip("\x1a\0")


def field_decoder(
    fields: Sequence[bytes], request: Request, declared: str | None
) -> Callable[[bytes], str]:
    """One decoder for all of a file's fixed-width fields."""
    name = _choose(fields, request, declared)
    return lambda data: _strictly(data, name, request)


def _choose(parts: Sequence[bytes], request: Request, declared: str | None) -> str:
    parts = [part for part in parts if not part.isascii()]
    if request.encoding or not parts:
        return request.encoding or "utf-8"
    double_byte = declared in ("gb18030", "cp932", "cp949", "cp950", "big5", "shift_jis")
    sample = b"\n".join(parts)
    as_utf8 = sample.decode("utf-8", "replace")
    # Other text is hardly ever valid UTF-8, so that outranks a stale label. A few Chinese
    # characters can be, by chance, but then they do not come out as Chinese.
    by_chance = double_byte and not re.search("[\u3000-\ud7ff]", as_utf8)
    for name in (declared, "utf-8") if by_chance else ("utf-8", declared):
        if name and _fits(parts, name):
            if declared and name != declared:
                warn(f"{request.title} is labelled {declared}, but its text is UTF-8; read so.")
            return name
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a few bad bytes, which no code page would mend
    name = guess(sample)
    shown = " ".join(sample.decode(name, "replace").replace("\n", ",").split())
    example = re.search(r"[\w ]{0,15}[^\0-\x7f][\w ]{0,15}", shown)
    if not example:
        return name  # only spaces were in doubt
    fix = request.fix("pass --encoding", "save it as UTF-8")
    warn(
        f"{request.title} is not UTF-8; its encoding was guessed to be {name}. "
        f'If "{example[0].strip()}" looks wrong, {fix}.'
    )
    return name


def _fits(parts: Sequence[bytes], name: str) -> bool:
    try:
        return not "".join(_whole_characters(part, name) for part in parts).isascii()
    except UnicodeError:
        return False


def _whole_characters(data: bytes, name: str) -> str:
    """A full field may end in half a character, which is left out."""
    return codecs.getincrementaldecoder(name)().decode(data)


def _strictly(data: bytes, name: str, request: Request) -> str:
    try:
        return _whole_characters(data, name)
    except UnicodeError as error:
        at = getattr(error, "start", 0)
        line = data.count(b"\n", 0, at) + 1
        near = data[max(at - 20, 0) : at + 20].decode(name, "replace")
        fix = request.fix("Name its encoding with --encoding, or save", "Save")
        place = f"line {line}, near" if line > 1 else "near"
        raise request.error(
            f"the text is not {name} ({place} {near!r}). {fix} it as UTF-8."
        ) from None
