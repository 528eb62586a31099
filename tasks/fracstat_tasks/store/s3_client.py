"""The client of S3, set up by the usual AWS_ variables, and its failures in a sentence."""

import os
import random
import re
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, TypeVar

from fracstat import InputError

from ..errors import StoreError

if TYPE_CHECKING:
    from obstore.store import ClientConfig, S3Store

NEEDS_S3 = 'A data folder in S3 needs the s3 extra: in the checkout, pip install ".[s3]".'
# obstore would not try a conditional write again, so the tries are counted here. None begins after
# so many seconds, which leaves a silent server two.
RETRIES = {"max_retries": 8, "seconds": 20}
# In seconds: how long a server may be silent, and how long a request may take.
SILENCE, LONGEST_REQUEST = 15, 300
_KEYS_HINT = "Check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and what they may do in the bucket."
_TOKEN_HINT = "Renew AWS_SESSION_TOKEN and its keys."
_EXPIRED = ("ExpiredToken", "TokenRefreshRequired")
_PASSING = re.compile(r"status code: (5\d\d|408|429)|<Code>RequestTimeout</Code>")
_ENVIRONMENT = threading.Lock()
T = TypeVar("T")


@dataclass(eq=False)
class Link:
    """What one run has learnt of its server: why it is `lost`, and how it wants an ETag."""

    lost: str | None = None
    unquotes_etags: bool = False

    def ask(self, bucket: str, action: str, request: Callable[["S3Store"], T]) -> T:
        """An error says that `action` cannot be done, and why."""
        client = _client(bucket, tuple(i for i in os.environ.items() if i[0].startswith("AWS_")))
        from obstore.exceptions import BaseError

        began, tries = time.monotonic(), count()
        while not self.lost:
            try:
                return request(client)
            except (BaseError, OSError, ValueError) as error:
                text, number = str(error), next(tries)
            is_cut_off = "status code" not in text and "HTTP error" in text
            may_pass = (is_cut_off or _PASSING.search(text)) and number < RETRIES["max_retries"]
            if may_pass and time.monotonic() - began < RETRIES["seconds"]:
                time.sleep(random.uniform(0.5, 1) * min(0.1 * 2**number, 4))
                continue
            failure = f"Cannot {action}: {_cause(text)}"
            if not (is_cut_off or _is_bad_token(_code(text))):
                raise StoreError(failure)
            # Every further request would fail too, and most as slowly.
            self.lost = failure
        raise StoreError(self.lost)


def _code(error: str) -> str | None:
    """S3's name for it, or else its status, which is all that the reply to a HEAD has."""
    found = re.search(r"<Code>(\w+)</Code>", error) or re.search(r"status code: (\d+)", error)
    return found[1] if found else None


def _is_bad_token(code: str | None) -> bool:
    has_token = bool(os.environ.get("AWS_SESSION_TOKEN"))
    return code in (*_EXPIRED, "InvalidToken") or (code == "400" and has_token)


def _cause(error: str) -> str:
    """Not the whole reply, in which S3 may quote the key's id and the session's token."""
    if code := _code(error):
        cause = f"the server answered {code}."
        if code == "NoSuchBucket":
            return f"{cause} Create the bucket, or correct its name."
        if code in _EXPIRED:
            return f"the session's token has expired ({code}). {_TOKEN_HINT}"
        if _is_bad_token(code):
            return f"{cause} The session's token is not valid, or has expired. {_TOKEN_HINT}"
        if re.search("status code: 40[13]", error):
            return f"{cause} {_KEYS_HINT}"
        return cause if _PASSING.search(error) else f"{cause} Check AWS_REGION."
    if "redirect" in error.lower():
        return "the bucket is in another region; set AWS_REGION."
    # Without keys, obstore asks the machine's cloud for those of its role.
    if "/latest/" in error:
        return "there are no keys. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
    if "HTTP error" in error:
        return "the server does not answer. Check the network and AWS_ENDPOINT_URL."
    return error.partition("\n")[0][:200]


@cache
def _client(bucket: str, settings: tuple[tuple[str, str], ...]) -> "S3Store":
    """obstore reads the `settings` itself, from the environment, and fails on an empty one."""
    try:
        from obstore.exceptions import BaseError
        from obstore.store import S3Store
    except ImportError:
        raise InputError(NEEDS_S3) from None
    given = {name: value for name, value in settings if value.strip()}
    if "AWS_PROFILE" in given and "AWS_ACCESS_KEY_ID" not in given:
        raise InputError(
            "fracstat does not read AWS profiles. Put this one's keys in the environment, as "
            "`aws configure export-credentials --format env` prints them."
        )
    endpoints = [value for name, value in given.items() if name.startswith("AWS_ENDPOINT")]
    for endpoint in endpoints:
        if not re.fullmatch(r"https?://[\w.\[\]:-]+(/[!-~]*)?", endpoint):
            raise InputError("AWS_ENDPOINT_URL must be an address such as https://host:9000.")
    options: ClientConfig = {"read_timeout": timedelta(seconds=SILENCE)}
    if "AWS_TIMEOUT" not in given:
        options["timeout"] = timedelta(seconds=LONGEST_REQUEST)
    if "AWS_ALLOW_HTTP" not in given and any(e.startswith("http:") for e in endpoints):
        options["allow_http"] = True
    with _ENVIRONMENT:
        empty = {name: os.environ.pop(name, "") for name, _ in settings if name not in given}
        try:
            return S3Store(bucket, retry_config={"max_retries": 0}, client_options=options)
        except (BaseError, ValueError) as error:
            raise InputError(f"The AWS_ variables cannot be used: {_cause(str(error))}") from None
        finally:
            os.environ.update(empty)
