"""The client of S3, set up by the usual AWS_ variables, and its failures in a sentence."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING

from fracstat import InputError

from ..errors import StoreError

if TYPE_CHECKING:
    from obstore.store import RetryConfig, S3Store

NEEDS_S3 = 'A data folder in S3 needs the s3 extra: in the checkout, pip install ".[s3]".'
RETRIES: "RetryConfig" = {"max_retries": 8, "retry_timeout": timedelta(seconds=60)}
_KEYS_HINT = "Check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and what they may do in the bucket."


@contextmanager
def asking(bucket: str, action: str) -> Iterator["S3Store"]:
    """A client, whose errors say that `action` cannot be done, and why."""
    settings = tuple(item for item in os.environ.items() if item[0].startswith("AWS_"))
    client = _client(bucket, settings)
    from obstore.exceptions import BaseError

    try:
        yield client
    except (BaseError, OSError, ValueError) as error:
        raise StoreError(f"Cannot {action}: {_cause(str(error))}") from None


def _cause(error: str) -> str:
    """Not the whole reply, in which S3 may quote the key's id and the session's token."""
    status = re.search(r"status code: (\d+)", error)
    if code := re.search(r"<Code>(\w+)</Code>", error) or status:
        cause = f"the server answered {code[1]}."
        if code[1] == "NoSuchBucket":
            return f"{cause} Create the bucket, or correct its name."
        if status and status[1] in ("401", "403"):
            return f"{cause} {_KEYS_HINT}"
        return cause if status and status[1][0] == "5" else f"{cause} Check AWS_REGION."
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
    """obstore reads the `settings` itself, from the environment."""
    try:
        from obstore.exceptions import BaseError
        from obstore.store import S3Store
    except ImportError:
        raise InputError(NEEDS_S3) from None
    given = {name: value for name, value in settings if value}
    if "AWS_PROFILE" in given and "AWS_ACCESS_KEY_ID" not in given:
        raise InputError(
            "fracstat does not read AWS profiles. Put this one's keys in the environment, as "
            "`aws configure export-credentials --format env` prints them."
        )
    endpoints = [value for name, value in given.items() if name.startswith("AWS_ENDPOINT")]
    for endpoint in endpoints:
        if not re.fullmatch(r"https?://[\w.\[\]:-]+(/[!-~]*)?", endpoint):
            raise InputError("AWS_ENDPOINT_URL must be an address such as https://host:9000.")
    try:
        if "AWS_ALLOW_HTTP" not in given and any(e.startswith("http:") for e in endpoints):
            return S3Store(bucket, retry_config=RETRIES, client_options={"allow_http": True})
        return S3Store(bucket, retry_config=RETRIES)
    except (BaseError, ValueError) as error:
        raise InputError(f"The AWS_ variables cannot be used: {_cause(str(error))}") from None
