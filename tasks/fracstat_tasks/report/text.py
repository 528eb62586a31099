"""Users' text, kept as text."""

import re

from fracstat.views import printable

# Any other ampersand, as in S&P, is plain text already.
_ENTITY = re.compile(r"&(?=#?\w+;)")
_MARKDOWN = re.compile(r"[\\`*_\[\]|#~$!]|:(?=//)|(?<=www)\.")


def markdown(text: object) -> str:
    plain = _ENTITY.sub("&amp;", printable(str(text))).replace("<", "&lt;").replace(">", "&gt;")
    return _MARKDOWN.sub(lambda match: "\\" + match[0], plain)
