"""Guessing the code page of a file that is not Unicode."""

import re
import unicodedata

from gpu_vrp.model.limits import MB

_CODE_PAGES = [
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850"),
]
# What another code page looks like when it is read as the Western one.
_GARBLED = re.compile(
    r"[^\x00-\x7f]{4}|\ufffd|ƒ[@-~]|[a-z][À-ÞŠŽŸŒ‚ƒ†‡ˆ‰¥¨¹]|[†‡ˆ‰¡£¥¨¯³¹¼-¿][a-zà-ÿ]"  # noqa: RUF001
    r"|[ýðþÝÐÞ]"
)
_HANGUL = "[\uac00-\ud7a3]"
_USUAL_ENDINGS = "\u11a8\u11ab\u11af\u11b7\u11b8\u11bc"  # of a Korean syllable: k, n, l, m, p, ng
_HAN = "[\u4e00-\u9fff\uf900-\ufaff]"
_INTRUDER = re.compile("[a-z][\u0370-\u0e7f]|[\u0370-\u0e7f][a-z]")  # Greek to Thai, beside Latin
_CLEAR_LEAD = 1.5  # over the Western code page, where that gives plausible letters too
_SAMPLE_BYTES = 20_000


def guess_code_page(data: bytes) -> str:
    """The Western code page, unless that garbles the words or another fits them clearly better."""
    as_unicode = data[:MB].decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_unicode)) > 2 * as_unicode.count("\ufffd"):
        return "utf-8"  # with a stray byte
    words = dict.fromkeys(word for word in re.split(rb"[\n\t,;]", data[:MB]) if not word.isascii())
    sample = b" ".join(words)[:_SAMPLE_BYTES]
    from chardet import detect_all

    guesses = detect_all(
        sample, ignore_threshold=True, include_encodings=_CODE_PAGES, compat_names=False
    )
    odds = {
        page: guess["confidence"]
        for guess in guesses
        if (page := guess["encoding"]) and not _is_misread(sample.decode(page, "replace"))
    }
    best = max(odds, key=odds.__getitem__, default="cp1252")
    if _GARBLED.search(sample.decode("cp1252", "replace")):
        return best
    is_clear = len(words) > 2 and odds.get(best, 0) > _CLEAR_LEAD * odds.get("cp1252", 1)
    return best if is_clear else "cp1252"


def _is_misread(text: str) -> bool:
    """Western accents may become letters of another alphabet, and Chinese may become Korean."""
    if len(_INTRUDER.findall(text)) > len(text.split()) / 4:
        return True
    syllables = re.findall(_HANGUL, text)  # then with Chinese signs, and with endings that are rare
    rare = sum(unicodedata.normalize("NFD", s)[2:] not in _USUAL_ENDINGS for s in syllables)
    return 0 < len(syllables) < 10 * len(re.findall(_HAN, text)) + 6 * (rare - 1)
