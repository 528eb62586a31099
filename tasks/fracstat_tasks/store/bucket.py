"""Objects in S3, where a write succeeds only if the object is still as it was read."""

import random
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, TypeVar

from ..errors import StoreError
from .s3_client import Link

if TYPE_CHECKING:
    from obstore import PutMode
    from obstore.store import S3Store

CONFLICT_SECONDS, LONGEST_PAUSE = 600, 2.0
CACHED_BYTES = 64 << 20
# The keys in one reply to a listing.
PAGE = 1000
# So that a browser shows a page and does not download it.
_TYPES = {".html": "text/html; charset=utf-8", ".md": "text/markdown; charset=utf-8"}
T = TypeVar("T")


@dataclass(frozen=True, order=True)
class BucketPath:
    """An object or a prefix, with the parts of `Path` that the store uses.

    One that comes from a listing has the `etag` and the `size` that the object had then.
    """

    bucket: str
    key: PurePosixPath
    link: Link = field(default_factory=Link, compare=False)
    etag: str | None = field(default=None, compare=False)
    size: int = field(default=0, compare=False)

    def __str__(self) -> str:
        return "/".join([f"s3://{self.bucket}", *self.key.parts])

    def __truediv__(self, name: str) -> "BucketPath":
        return BucketPath(self.bucket, self.key / name, self.link)

    @property
    def name(self) -> str:
        return self.key.name

    @property
    def stem(self) -> str:
        return self.key.stem

    def with_suffix(self, suffix: str) -> "BucketPath":
        return BucketPath(self.bucket, self.key.with_suffix(suffix), self.link)

    def exists(self) -> bool:
        return version(self) is not None

    def unlink(self) -> None:
        self.ask("delete", lambda client, key: client.delete(key))

    def ask(self, verb: str, request: Callable[["S3Store", str], T]) -> T | None:
        """None if there is no such object."""

        def attempt(client: "S3Store") -> T | None:
            with suppress(FileNotFoundError):
                return request(client, str(self.key))
            return None

        return self.link.ask(self.bucket, f"{verb} {self}", attempt)


class ConflictError(Exception):
    """Another writer changed `path` first."""

    def __init__(self, path: BucketPath) -> None:
        super().__init__(str(path))
        self.path = path


@dataclass
class _Attempt:
    """The ETag of each object as first read, and of those that every write relies on."""

    seen: dict[BucketPath, str | None]
    relied_on: dict[BucketPath, str | None]


_ATTEMPT: ContextVar[_Attempt | None] = ContextVar("attempt", default=None)


def optimistically(action: Callable[[], T], relying_on: BucketPath | None = None) -> T:
    """Do `action` again until no other writer comes between its reads and its writes.

    A conflict stops it as a kill would, so whatever can resume after a kill can be repeated.
    It writes nothing once `relying_on` has been changed by another.
    """
    outer, began = _ATTEMPT.get(), time.monotonic()
    inherited, pause = outer.relied_on if outer else {}, 0.02
    while True:
        own = {relying_on: version(relying_on)} if relying_on else {}
        token = _ATTEMPT.set(_Attempt(dict(own), inherited | own))
        try:
            return action()
        except ConflictError as conflict:
            if conflict.path in inherited:
                raise
            if time.monotonic() - began > CONFLICT_SECONDS:
                raise StoreError(
                    f"Other runs have kept changing {conflict} for {CONFLICT_SECONDS} s; try later."
                ) from None
        finally:
            _ATTEMPT.reset(token)
        time.sleep(random.uniform(0, pause))
        pause = min(2 * pause, LONGEST_PAUSE)


def read(path: BucketPath) -> bytes | None:
    def get(client: "S3Store", key: str) -> tuple[str | None, bytes]:
        reply = client.get(key)
        etag, content = reply.meta["e_tag"], bytes(reply.bytes())
        _CACHE.keep(path, etag, content)
        return etag, content

    etag, content = path.etag, _CACHE.get(path)
    if content is None:
        etag, content = path.ask("read", get) or (None, None)
    if attempt := _ATTEMPT.get():
        attempt.seen.setdefault(path, etag)
    return content


def write(path: BucketPath, content: bytes, regardless: bool = False) -> None:
    attempt = None if regardless else _ATTEMPT.get()
    mode: PutMode = "overwrite"
    if attempt:
        for other, etag in attempt.relied_on.items():
            if other != path and version(other) != etag:
                raise ConflictError(other)
        if path in attempt.seen:
            mode = {"e_tag": etag} if (etag := attempt.seen[path]) else "create"
    etag = _put(path, content, mode)
    _CACHE.keep(path, etag, content)
    if attempt:
        attempt.seen[path] = etag
        if path in attempt.relied_on:
            attempt.relied_on[path] = etag


def version(path: BucketPath) -> str | None:
    """The object's ETag, or None if there is no such object."""
    return path.etag or path.ask("read", lambda client, key: client.head(key)["e_tag"])


def listing(folder: BucketPath, start: str = "") -> list[BucketPath]:
    """The objects in `folder` whose names begin with `start`, in any order."""
    first = f"{folder.key}/{start}"

    def entries(client: "S3Store") -> list[BucketPath]:
        found = []
        # obstore takes only whole folders as prefixes.
        for page in client.list(str(folder.key), offset=first if start else None, chunk_size=PAGE):
            keys = [entry["path"] for entry in page]
            found += [
                replace(folder, key=key, etag=entry["e_tag"], size=entry["size"])
                for entry in page
                if entry["path"].startswith(first)
                and (key := PurePosixPath(entry["path"])).parent == folder.key
            ]
            # A server that has sent a whole page in order has only later keys left.
            if start and keys == sorted(keys) and keys[-1][: len(first)] > first:
                break
        return found

    return folder.link.ask(folder.bucket, f"list {folder}", entries)


def check_conditional_writes(root: BucketPath) -> None:
    """On a server that ignores conditions, two writers would lose rows. On one that refuses every
    condition, nobody could write.
    """
    path, remedy = root / ".conditional-writes", "Upgrade it, or use a folder on disk."
    # First, since some servers would create a bucket whose name is misspelt.
    listing(root / "results" / "runs", "~")
    _is_written(path, "create")
    if not _takes_right_etag(path):
        # Some Ceph servers refuse an ETag in its quotes.
        root.link.unquotes_etags = True
        if not _takes_right_etag(path):
            raise StoreError(
                f"The server of {root} refuses a conditional write even when its condition "
                f"holds. {remedy}"
            )
    if _is_written(path, "create") or _is_written(path, {"e_tag": '"0"'}):
        raise StoreError(
            f"The server of {root} ignores conditional writes, so runs could overwrite each "
            f"other's results. {remedy}"
        )


def _takes_right_etag(path: BucketPath) -> bool:
    """On some servers, another run's check changes the ETag."""
    for _ in range(5):
        etag = version(path)
        if _is_written(path, {"e_tag": etag}):
            return True
        if version(path) == etag:
            break
    return False


def _is_written(path: BucketPath, mode: "PutMode") -> bool:
    with suppress(ConflictError):
        _put(path, b"", mode)
        return True
    return False


def _put(path: BucketPath, content: bytes, mode: "PutMode") -> str | None:
    """A write whose reply was lost conflicts with itself when it is tried again."""
    kind = _TYPES.get(path.key.suffix, "application/octet-stream")
    if isinstance(mode, dict) and path.link.unquotes_etags:
        mode = {"e_tag": (mode["e_tag"] or "").strip('"')}

    def put(client: "S3Store") -> str | None:
        from obstore.exceptions import AlreadyExistsError, PreconditionError

        try:
            return client.put(
                str(path.key),
                content,
                mode=mode,
                attributes={"Content-Type": kind},
                use_multipart=False,
            )["e_tag"]
        except (AlreadyExistsError, PreconditionError):
            raise ConflictError(path) from None

    return path.link.ask(path.bucket, f"write {path}", put)


class _Cache:
    """The latest contents, so that an object whose listed ETag is known is fetched only once."""

    def __init__(self) -> None:
        self._objects: OrderedDict[BucketPath, tuple[str | None, bytes]] = OrderedDict()
        self._size, self._lock = 0, threading.Lock()

    def get(self, path: BucketPath) -> bytes | None:
        etag, content = self._objects.get(path, (None, None))
        return content if etag and etag == path.etag else None

    def keep(self, path: BucketPath, etag: str | None, content: bytes) -> None:
        with self._lock:
            self._size += len(content) - len(self._objects.pop(path, (None, b""))[1])
            self._objects[path] = etag, content
            while self._size > CACHED_BYTES:
                self._size -= len(self._objects.popitem(last=False)[1][1])


_CACHE = _Cache()
