"""From bytes to text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress

WESTERN = "cp1252"
# Dates and digits read the same in any other code page, and only names would be garbled.
_OTHER_SCRIPTS = ("gb18030", "big5hkscs", "cp932", "euc_jis_2004", "cp949", "cp1251")
_WORD = re.compile("[\u3040-\ud7af]{2}|[\u0400-\u04ff]{3}|\\d[年月日]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_SAMPLE_LINES = 60


def decode(content: bytes, code_page: str = WESTERN) -> str:
    """`code_page` serves if the content is not Unicode."""
    try:
        text = content.decode(_unicode_form(content))
    except UnicodeDecodeError:
        text = content.decode(code_page, errors="replace")
    return text.translate(_INVISIBLE).rstrip("\0")


def is_legacy(content: bytes) -> bool:
    """Whether `decode` needs a code page."""
    try:
        content.decode(_unicode_form(content))
    except UnicodeDecodeError:
        return True
    return False


def code_page_of(content: bytes) -> str:
    """Western, unless the bytes make words of another script. A few accents never do."""
    if not is_legacy(content):
        return WESTERN
    lines = dict.fromkeys(line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:_SAMPLE_LINES])
    for code_page in _candidates(sample):
        with suppress(UnicodeDecodeError, LookupError):
            if _WORD.search(sample.decode(code_page)):
                return code_page
    return WESTERN


def _candidates(sample: bytes) -> Iterator[str]:
    # The character for "year" after a year settles it, even where there are no words to judge.
    for code_page in ("gb18030", "cp932", "cp950", "euc_jp"):
        if re.search(rb"\d\d" + re.escape("年".encode(code_page)), sample):
            yield code_page
    # Most Western files end here, and are spared loading the detector.
    if re.search(rb"[\x80-\xff].?[\x80-\xff]", sample):
        import chardet

        # Numbers would drown the few words.
        words = re.sub(rb"(?<![\x80-\xff])[-+\d.,;\t \"]{6,}", b" ", sample)
        found = chardet.detect(words, include_encodings=(WESTERN, *_OTHER_SCRIPTS))["encoding"]
        yield "cp950" if found == "Big5" else found or WESTERN


def _unicode_form(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return encoding
