"""Which code page a text is in, going by its declaration or its bytes."""

import codecs
import re

# Windows writes these wider code pages under the standard names, and under names of its own.
_WIDER = {
    **dict.fromkeys(("iso8859-1", "ascii"), "cp1252"),
    **dict.fromkeys(("shift_jis", "x-sjis", "windows-31j"), "cp932"),
    **dict.fromkeys(("gb2312", "gbk", "x-gbk"), "gb18030"),
    **dict.fromkeys(("euc_kr", "windows-949"), "cp949"),
    "big5": "cp950",
    "windows-874": "cp874",
}
_CODE_PAGE = re.compile(r"cp\d|iso8859|mac|koi8|euc|gb|big5|shift|tis")
# The two bytes of each code page's punctuation, alphabets and everyday characters. The narrowest
# comes first, since text that fits several is least likely to fit that one by chance.
_EVERYDAY = {
    "cp949": re.compile(rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]"),
    "cp932": re.compile(rb"[\x81-\x83\x87-\x98].", re.DOTALL),
    "gb18030": re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1-\xc6].", re.DOTALL),
}
_LEAST_EVERYDAY = 0.75
_SAMPLE_BYTES = 100_000
_SAMPLE_WORDS = 2_000
_WORD = re.compile(r"[^\0-\x7f]+")
# Accented letters of European text stand alone or between ASCII letters.
_WHOLE_WORD = re.compile(r"(?<![A-Za-z])[^\0-\x7f]{2}(?![A-Za-z])|[^\0-\x7f]{3}")
_CYRILLIC = re.compile(rb"[\0-\x7f\xc0-\xff\xa8\xb8\xab\xbb]*")


def declared_code_page(label: str | None, content: bytes) -> str | None:
    """The code page of this name, if there is one and the content is valid in it."""
    try:
        name = _WIDER.get(label := (label or "").lower()) or codecs.lookup(label).name
        name = _WIDER.get(name, name)
        if _CODE_PAGE.match(name) and "ascii" not in label and content.decode(name):
            return name
    except (LookupError, ValueError):
        pass
    return None


def guessed_code_page(content: bytes) -> str:
    """Western, unless there are whole words beyond ASCII, or bytes that Western text lacks."""
    if east_asian := east_asian_code_page(content):
        return east_asian
    sample = content[:_SAMPLE_BYTES]
    in_words = sum(map(len, re.findall(rb"[\xa8\xb8\xc0-\xff]{4,}", sample)))
    if 2 * in_words > len(re.findall(rb"[\x80-\xff]", sample)):
        return "cp1251"
    if re.search(rb"[A-Za-z][\x81\x82\x84\x87\x88\x8a\xa2\xa4][a-z]", sample):
        return "cp850"
    is_central = re.search(rb"[\x8d\x8f\x9d]|[A-Za-z\xb3][\xa5\xb3\xb9\xbe\xbf][a-z\xf3]", sample)
    return "cp1250" if is_central else "cp1252"


def east_asian_code_page(content: bytes) -> str | None:
    """The Japanese, Chinese or Korean code page in which the content is everyday words, if any.

    A table has too few words for a detector alone, which takes short European text for these.
    So charset-normalizer chooses only among the code pages that fit best.
    """
    if _CYRILLIC.fullmatch(content):
        return None
    shares, samples = {}, {}
    for name, everyday in _EVERYDAY.items():
        try:
            text = content.decode(name)
        except UnicodeError:
            continue
        found = zip(_WORD.finditer(text), range(_SAMPLE_WORDS), strict=False)
        spans = [word.span() for word, _ in found]
        words = [text[start:end][:100] for start, end in spans]
        whole = [text[a:b] for a, b in spans if _WHOLE_WORD.search(text, a, b + 1)]
        letters = "".join(dict.fromkeys(words))
        if 2 * sum(map(len, whole)) > sum(map(len, words)):
            fits = sum(bool(everyday.fullmatch(each.encode(name, "replace"))) for each in letters)
            shares[name] = fits / len(letters)
            samples[name] = " ".join(dict.fromkeys(words)).encode(name, "replace")
    best = [name for name in shares if shares[name] == max(_LEAST_EVERYDAY, *shares.values())]
    if best[1:]:
        from charset_normalizer import from_bytes  # Seldom needed, and slow to import.

        # It can tell once it knows the language, which takes some dozens of characters.
        matches = from_bytes(samples[best[0]], cp_isolation=best, preemptive_behaviour=False)
        if (match := matches.best()) and match.coherence and match.encoding in best:
            return match.encoding
    return best[0] if best else None
