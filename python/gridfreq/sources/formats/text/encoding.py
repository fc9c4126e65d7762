"""Finding a text file's encoding. Numbers are ASCII, so a wrong guess garbles only names."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_OF_THE_FIELD = {
    "cp932": "電圧 電流 時間 時刻",
    "gbk": "电压 电流 时间",
    "cp950": "電壓 電流 時間",
    "cp949": "전압 전류 시간",
    "cp866": "апряжен АПРЯЖЕН Время",
    "cp1251": "апряжен АПРЯЖЕН Время",
}
_KANA_OR_KANJI = rb"[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc]"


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
    # Shift-JIS has the same bytes, but read so its words change case or script at random.
    is_jumbled = re.search(
        r"[а-я][А-Я][а-я]?[А-Я]|[А-я][a-zA-Z@][А-я]|[А-Я]{2}[а-я][А-Я]", head.decode("cp866")
    )
    is_foreign = re.search(rb"[\xb0-\xdf\xf2-\xf7\xf9-\xfb\xfd-\xff]", high)
    return bool(has_words and re.search(rb"[\x80-\xa7]", high)) and not (
        is_foreign or (is_jumbled and _is_shift_jis(head))
    )


def _is_shift_jis(head: bytes) -> bool:
    return bool(re.search(rb"(%s){2}" % _KANA_OR_KANJI, head)) and _decodes(head, "cp932")


def detect_encoding(head: bytes) -> str:
    """From a file's first bytes. General detectors need more text than a few channel names."""
    for mark, encoding in _MARKS:
        if head.startswith(mark) and (encoding == "utf-8-sig" or b"\0" in head[len(head) // 2 :]):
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

    for encoding, known in _OF_THE_FIELD.items():
        if any(word.encode(encoding) in head for word in known.split()) and _decodes(
            head, encoding
        ):
            return encoding
    if _is_dos_cyrillic(head):
        return "cp866"
    if _is_shift_jis(head):
        return "cp932"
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


def is_text(head: bytes) -> bool:
    """A serial log may hold a boot loader's noise."""
    text = decode(head)
    return len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", text)) <= 0.03 * len(text)
