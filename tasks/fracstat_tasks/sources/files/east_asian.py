"""Chinese, Japanese and Korean dates, rewritten with the words that the other dates use."""

import re
import unicodedata

# The year before each era's first.
_ERAS = {
    "明治": 1867,
    "大正": 1911,
    "昭和": 1925,
    "平成": 1988,
    "令和": 2018,
    "民國": 1911,
    "民国": 1911,
}
_INITIALS = {"T": "大正", "S": "昭和", "H": "平成", "R": "令和"}
_NUMERALS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
# Japan's H31.4.26 and its quarter 1994/ 1- 3., and Taiwan's 108/04/26.
_ABBREVIATED = re.compile(
    r"[TSHR] ?\d\d?([./])\d\d?\1\d\d?|\d{4}[/ -] ?\d\d?- ?\d\d?\.|1\d\d/\d\d/\d\d"
)
_SCRIPT = re.compile("[\u3000-\uffef]")
_RANGE = re.compile(r"(?<!\d)(\d\d?) ?月?[-~〜] ?(\d\d?)(?:月期?|\.)$")


def in_western_words(text: str) -> str:
    """平成31年4月 becomes 2019 m4, and 2019年第四季度 becomes 2019 q4. Other text stays."""
    if not (_SCRIPT.search(text) or _ABBREVIATED.fullmatch(text)):
        return text
    text = unicodedata.normalize("NFKC", text)
    # Only Taiwan counts years with three digits.
    text = re.sub(r"^(?=1\d\d[年/])", "民國", text)
    text = re.sub(r"^([TSHR]) ?(?=\d\d?[./年])", lambda match: _INITIALS[match[1]], text)
    text = re.sub(
        rf"({'|'.join(_ERAS)}) ?(\d{{1,3}}|元)",
        lambda match: str(_ERAS[match[1]] + int(match[2].replace("元", "1"))),
        text,
    )
    text = re.sub(
        r"(十[一二]|[一二三四五六七八九十])(?=[月季])",
        lambda m: str(_NUMERALS.index(m[1]) + 1),
        text,
    )
    if months := _RANGE.search(text):
        first, last = int(months[1]), int(months[2])
        # Any other range, such as the year to date, is no period of a calendar.
        quarter = f" q{last // 3}" if last == first + 2 and last % 3 == 0 else " to "
        text = text[: months.start()] + quarter
    text = re.sub(r"第? ?(\d) ?/? ?4? ?(?:季度?|四半期|분기)", r" q\1", text)
    text = re.sub(r"([上下])半[年期]", lambda match: f" h{1 + (match[1] == '下')}", text)
    text = re.sub(r" ?\([月火水木金土日]\)$", "", text)
    text = re.sub(r"^(\d{4}) ?[年년]末?$", r"\1 annual", text)
    text = re.sub(r"^(\d{4}) ?年度$", r"\1 annual", text)
    text = re.sub(r"(?<!\d)(\d\d?) ?[月월][份末]?$", r" m\1", text)
    return re.sub(r"[年月日년월일](?!度)", "-", text).strip(" -")
