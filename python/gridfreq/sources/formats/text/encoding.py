"""Finding a text file's encoding. Numbers are ASCII, so a wrong guess can only garble names."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _decodes(head: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeDecodeError:
        return False
    return True


def _is_dos_cyrillic(head: bytes) -> bool:
    """Its capitals lie where Windows has punctuation, and it has no letters from 0xB0 to 0xDF."""
    high = re.sub(rb"[\x00-\x7f]", b"", head)
    has_words = re.search(rb"[\x80-\xaf\xe0-\xf1]{3}", head)
    return bool(has_words and re.search(rb"[\x80-\xa7]", high)) and not re.search(
        rb"[\xb0-\xdf\xf2-\xf7\xf9-\xfb\xfd-\xff]", high
    )


def detect_encoding(head: bytes) -> str:
    """From a file's first bytes. General detectors need more text than a few channel names."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:2000]
    for zeros, others, encoding in (
        (start[1::2], start[::2], "utf-16-le"),
        (start[::2], start[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > 0.5 * len(zeros) and others.count(0) < 0.1 * len(others):
            return encoding
    if _decodes(head, "utf-8"):
        return "utf-8"

    if _is_dos_cyrillic(head):
        return "cp866"
    words = re.findall(rb"[\x80-\xff]+", head)
    # Western accents come one or two at a time among ASCII letters; other scripts make whole words.
    accents = re.findall(
        rb"(?<=[a-z])[\x80-\xff]{1,2}(?![\x80-\xff])|(?<![\x80-\xff])[\x80-\xff]{1,2}(?=[a-z])",
        head,
    )
    if max(map(len, words)) == 1 or 2 * len(accents) > len(words):
        return "cp1252" if _decodes(head, "cp1252") else "latin-1"
    # Cyrillic letters lie from 0xC0 up, and a capital does not follow a small one inside a word.
    unlike_cyrillic = re.search(
        rb"[\xa1-\xa7\xa9-\xaf\xb0-\xb7\xba-\xbf]|[\xe0-\xff]{2}[\xc0-\xdf]", b" ".join(words)
    )
    if unlike_cyrillic and all(len(word) % 2 == 0 for word in words) and _decodes(head, "gbk"):
        return "gbk"
    return "cp1251"


def decode(data: bytes) -> str:
    return data.decode(detect_encoding(data), "replace")
