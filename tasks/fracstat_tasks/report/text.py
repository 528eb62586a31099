"""Users' text, kept as text."""

import re

# A header and rows of text.
Grid = tuple[list[str], list[list[str]]]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
# Any other ampersand, as in S&P, is plain text already.
_ENTITY = re.compile(r"&(?=#?\w+;)")
_MARKDOWN = re.compile(r"[\\`*_\[\]|#~$!]|:(?=//)|(?<=www)\.")


def printable(text: str) -> str:
    """Control characters could move the cursor, recolour a terminal or end a table's row."""
    return _CONTROL.sub(" ", text)


def markdown(text: object) -> str:
    plain = _ENTITY.sub("&amp;", printable(str(text))).replace("<", "&lt;").replace(">", "&gt;")
    return _MARKDOWN.sub(lambda match: "\\" + match[0], plain)
