"""Which encoding the bytes of a model file or a table are in."""

import codecs
import re

# UTF-32 comes first, since one of its marks begins with one of UTF-16's.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_LATIN = ["cp1252", "cp1250", "cp1254"]
# The Windows code pages, in order of preference among those that read equally well.
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949)]
_AS_GOOD = 0.1  # what short texts differ by, by chance, in the detector's "chaos" from 0 to 1
_FOREIGN_WORD = rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{3,}(?![A-Za-z\x80-\xff])"
# A word's bytes in the everyday letters of three scripts, and the guesses that each may overrule.
_EVERYDAY_WORDS = {
    "cp949": (rb"(?:[\xb0-\xc8][\xa1-\xfe])+", [*_LATIN, "cp1251", "cp936"]),
    "cp1251": (rb"[\xa8\xb2\xc0-\xff][\xb3\xb8\xba\xbf\xe0-\xff]*", [*_LATIN, "cp936", "cp949"]),
    "cp936": (rb"(?:[\xb0-\xd7][\xa1-\xfe])+", _LATIN),
}


def unicode_encoding(data: bytes) -> str | None:
    """Which form of Unicode the data are in, if any."""
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return encoding
    if data.count(0) > len(data) / 4:  # in UTF-16, half the bytes of digits and commas are zero
        return "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def may_be_utf8_by_chance(data: bytes) -> bool:
    """Whether UTF-8 text may instead be a few Chinese or Korean labels, as ѧУ is 学校 in GBK.

    Those have no byte that marks a longer character. Their words stand apart from Latin ones,
    unlike the é of Café, and are hardly ever small Greek letters.
    """
    if re.search(rb"[\0\x80-\xa0\xe0-\xff]", data):
        return False
    words = re.findall(rb"(?<![\w\x80-\xff])[\x80-\xff]++(?![A-Za-z])", data)
    return not re.fullmatch("[α-ω]*", b"".join(words).decode())


def likeliest_code_page(data: bytes) -> str:
    """The commonest code page among those that read about as well as the best.

    A few labels among numbers are too little for the detector, which then takes most scripts for
    Latin. But Latin text has no words of three or more bytes that are all outside ASCII.
    """
    import charset_normalizer

    chaos: dict[str, float] = {}
    for match in charset_normalizer.from_bytes(data, cp_isolation=_CODE_PAGES, threshold=1):
        for name in match.could_be_from_charset:
            chaos[codecs.lookup(name).name] = match.chaos
    good = [name for name in chaos if chaos[name] <= min(chaos.values()) + _AS_GOOD]
    guess = next((name for name in _CODE_PAGES if codecs.lookup(name).name in good), "cp1252")
    if re.search(_FOREIGN_WORD, data):
        words = set(re.findall(rb"[\x80-\xff]+", data))
        for name, (pattern, overruled) in _EVERYDAY_WORDS.items():
            if guess in overruled and all(re.fullmatch(pattern, word) for word in words):
                return name
    return guess
