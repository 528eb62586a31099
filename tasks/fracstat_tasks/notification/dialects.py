"""How a service must be written to, so that lines stay lines and text stays text."""

import html
import re
from collections.abc import Callable
from dataclasses import dataclass

# It shows as nothing, and parts the characters that a service would read as one sign.
_PARTING = "\u200b"
# Where a mention, a tag, a link, an emoji, a card's function or a list would begin.
_SIGNS = re.compile(
    r"(?<=@)(?=\w)|(?<=<)(?=[^\s\d=])|(?<=:)(?=//)|(?<=\bwww)(?=\.)|(?<=\])(?=\()|(?<={)(?={)"
    r"|(?<=(?<!\w):)(?=[\w+-]+:)|^(?=\s*(?:[>#+-]|\d+[.)]\s))",
    re.IGNORECASE,
)
# Inside a word, an underscore means nothing.
_EMPHASIS = re.compile(r"[*~`]|(?<![^\W_])_|_(?![^\W_])")
# Slack has no escapes, so it gets characters that look alike.
_ALIKE = str.maketrans("*~`_", "\u2217\u223c\u02cb\uff3f")


def _parted(text: str) -> str:
    return _SIGNS.sub(_PARTING, text)


def _for_markdown(text: str) -> str:
    escaped = _EMPHASIS.sub(r"\\\g<0>", text.replace("\\", "\\\\").replace("|", "\\|"))
    return _parted(escaped)


def _for_slack(text: str) -> str:
    """Apprise makes a mention or a link of whatever lies between one of these signs and a >."""
    if re.search("[!@#]|://", text):
        text = text.replace(">", "\uff1e")
    return _parted(_EMPHASIS.sub(lambda sign: sign[0].translate(_ALIKE), text))


def _for_html(text: str) -> str:
    return html.escape(_parted(text), quote=False)


@dataclass(frozen=True)
class Dialect:
    """`longest` is in characters. A service refuses more, and would do so at every run."""

    line: Callable[[str], str] = str
    subject: Callable[[str], str] = str
    line_break: str = "\n"
    longest: int = 3500


PLAIN = Dialect()
SLACK = Dialect(_for_slack, _for_slack)
DISCORD = Dialect(_for_markdown, _for_markdown, longest=1700)
TEAMS = Dialect(_for_markdown, _for_markdown, "\n\n")
# By the type of a block, or by the end of a custom webhook's host.
DIALECTS = {
    "slack-webhook": SLACK,
    "slack-incoming-webhook": SLACK,
    ".slack.com": SLACK,
    "discord-webhook": DISCORD,
    ".discord.com": DISCORD,
    "ms-teams-webhook": TEAMS,
    ".logic.azure.com": TEAMS,
    ".powerplatform.com": TEAMS,
    "mattermost-webhook": Dialect(_for_markdown, _for_markdown),
    "sendgrid-email": Dialect(_for_html, line_break="<br>\n"),
    "twilio-sms": Dialect(longest=1400),
}


def dialect_of(block_type: str, host: str = "") -> Dialect:
    by_host = (DIALECTS[end] for end in DIALECTS if end[0] == "." and f".{host}".endswith(end))
    return DIALECTS.get(block_type) or next(by_host, PLAIN)
