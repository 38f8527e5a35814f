"""Guess the code page of text that is not UTF-8.

A layer often holds only a few accented names, too few for charset-normalizer's statistics. So
the common cases are told by their alphabets, and only the rest is left to it.
"""

import re

from charset_normalizer import from_bytes

# The letters beyond ASCII of one language each, in the order of preference.
_LATIN = {
    "cp1252": (
        "áàâãçéêíóôõúü", "áéíñóúü", "àâæçéèêëîïôœùûü", "äöüßé", "àèéìòù", "åäöéšž", "æøåé",
        "àçéèíïòóúü",
    ),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("âçğıİîöşü",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": ("äöüßé", "áàâãçéêíñóôõúü", "àâçéèêëîïôùû"),
    "mac_roman": ("äöüßé", "áàâãçéêíñóôõúü", "àâçéèêëîïôùû"),
}  # fmt: skip
_SIGNS = "¿¡°ºª€£§©®™±²³½¼×µ·´‘’‚“”„«»–—…•\xa0"
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gb18030"]


def guess(data: bytes) -> str:
    """The likeliest code page."""
    # Padding and rules, such as no-break spaces or dashes in a row, belong to no language.
    data = re.sub(rb"\xa0{2,}|([\x80-\xff])\1{2,}", b" ", data)
    if data.isascii():
        return "cp1252"
    runs = re.findall(rb"[ -~]{0,12}[\x80-\xff][^,;\t\r\n]{0,200}", data)
    sample = b"\n".join(list(dict.fromkeys(runs))[:2000])
    if (
        name := _latin(sample)
        or _chinese(sample, 0.7)
        or _cyrillic(sample)
        or _chinese(sample, 0.3)
    ):
        return name
    if not re.search(rb"[\x80-\xdf\xfb-\xff]", sample):
        return "cp1255"  # Hebrew has no capitals, and its letters are E0 to FA
    best = from_bytes(sample, cp_isolation=_OTHERS).best()
    return best.encoding if best else "cp1252" if _read(sample, "cp1252") else "latin-1"


def _read(data: bytes, name: str) -> str:
    """The text, or "" if it cannot be in this code page. Lines may be cut in mid-character."""
    text = data.decode(name, "replace")
    if name in ("gb18030", "cp949"):
        text = re.sub("(?m)(?<=[^\0-\x7f])\ufffd$", "", text)
    return "" if "\ufffd" in text else text


def _latin(data: bytes) -> str | None:
    """Accents stand alone or in pairs among plain letters; other scripts make long runs."""
    crowded = re.findall(rb"[\x80-\xff]{4,}|(?<![A-Za-z])[\xa1-\xff]{2,}(?![A-Za-z])", data)
    if sum(map(len, crowded)) > 0.3 * len(re.findall(rb"[\x80-\xff]", data)):
        return None
    for name, alphabets in _LATIN.items():
        if any(_share(_read(data, name), alphabet) >= 0.98 for alphabet in alphabets):
            return name
    western = "".join(_LATIN["cp1252"]) + "ðþýÿ"
    return "cp1252" if _share(_read(data, "cp1252"), western) >= 0.9 else None


def _share(text: str, alphabet: str) -> float:
    """How much of the text beyond ASCII is this alphabet, or signs outside words."""
    found = re.findall("[^\0-\x7f]", text)
    known = set(alphabet + alphabet.upper() + _SIGNS)
    misplaced = re.findall("[A-Za-z][£§©®™±³½¼µ‚„…•][a-z]|[a-z][À-Þ][a-z]", text)
    return (sum(c in known for c in found) - len(misplaced)) / len(found) if found else 0


def _chinese(data: bytes, share: float) -> str | None:
    """Place names are mostly the 3,755 common characters, whose first byte is B0 to D7."""
    pairs = [c.encode("gb18030") for c in set(_read(data, "gb18030")) if not c.isascii()]
    common = [pair for pair in pairs if 0xB0 <= pair[0] <= 0xD7 and pair[1] >= 0xA1]
    signs = [pair for pair in pairs if 0xA1 <= pair[0] <= 0xA3 and pair[1] >= 0xA1]
    rare = [pair for pair in pairs if pair[1] < 0xA1]  # but usual in Big5 and Shift JIS
    if not pairs or len(common) + len(signs) < share * len(pairs) + len(rare) / 2:
        return None
    # Korean syllables share those codes, but stop at C8.
    korean = len(common) >= 12 and max(common)[0] <= 0xC8 and _read(data, "cp949")
    return "cp949" if korean else "gb18030"


def _cyrillic(data: bytes) -> str | None:
    """Russian and its neighbours: four letters in ten are vowels, and capitals start words."""
    text = _read(data, "cp1251")
    letters = re.findall("[а-яёіїєґ]", text.lower())
    vowels = sum(letter in "аеиоуыяюёії" for letter in letters)
    greek = sum(letter in "бзйьэъщ" for letter in letters)  # α η ι ό ύ ϊ ω, read as Cyrillic
    foreign = re.findall(f"[^\0-\x7fа-яёіїєґ№{_SIGNS}]", text.lower())
    cased = re.search("[А-Я]", text) and not re.search("[а-я][А-Я]", text)
    spelt = vowels > 0.3 * len(letters) > greek and len(foreign) < 0.05 * len(letters)
    return "cp1251" if cased and spelt else None
