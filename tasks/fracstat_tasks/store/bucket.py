"""Objects in S3, where a write succeeds only if the object is still as it was read."""

import random
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, TypeVar

from ..errors import StoreError
from .s3_client import asking

if TYPE_CHECKING:
    from obstore import PutMode

CONFLICT_SECONDS, LONGEST_PAUSE = 600, 2.0
CACHED_BYTES = 64 << 20
# So that a browser shows a page and does not download it.
_TYPES = {".html": "text/html; charset=utf-8", ".md": "text/markdown; charset=utf-8"}
T = TypeVar("T")


@dataclass(frozen=True, order=True)
class BucketPath:
    """An object or a prefix, with the parts of `Path` that the store uses.

    One that comes from a listing has the `etag` that the object had then.
    """

    bucket: str
    key: PurePosixPath
    etag: str | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return "/".join([f"s3://{self.bucket}", *self.key.parts])

    def __truediv__(self, name: str) -> "BucketPath":
        return BucketPath(self.bucket, self.key / name)

    @property
    def name(self) -> str:
        return self.key.name

    @property
    def stem(self) -> str:
        return self.key.stem

    def with_suffix(self, suffix: str) -> "BucketPath":
        return BucketPath(self.bucket, self.key.with_suffix(suffix))

    def exists(self) -> bool:
        return version(self) is not None

    def unlink(self) -> None:
        with asking(self.bucket, f"delete {self}") as client:
            client.delete(str(self.key))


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
    etag, content = path.etag, _CACHE.get(path)
    if content is None:
        etag = None
        with asking(path.bucket, f"read {path}") as client, suppress(FileNotFoundError):
            reply = client.get(str(path.key))
            etag, content = reply.meta["e_tag"], bytes(reply.bytes())
            _CACHE.keep(path, etag, content)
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
    if path.etag:
        return path.etag
    with asking(path.bucket, f"read {path}") as client, suppress(FileNotFoundError):
        return client.head(str(path.key))["e_tag"]
    return None


def listing(folder: BucketPath, start: str = "") -> list[BucketPath]:
    """The objects in `folder` whose names begin with `start`."""
    first, found = f"{folder.key}/{start}", list[BucketPath]()
    with asking(folder.bucket, f"list {folder}") as client:
        # obstore takes only whole folders as prefixes. S3 lists in order, so this skips the rest.
        for page in client.list(str(folder.key), offset=first if start else None):
            for entry in page:
                key = PurePosixPath(entry["path"])
                if start and not entry["path"].startswith(first):
                    return found
                if key.parent == folder.key:
                    found.append(BucketPath(folder.bucket, key, entry["e_tag"]))
    return found


def check_conditional_writes(root: BucketPath) -> None:
    """Some servers accept the conditions and ignore them. Two writers there would lose rows."""
    path = root / ".conditional-writes"
    # First, since some servers would create a bucket whose name is misspelt.
    listing(root / "results" / "runs", "~")
    with suppress(ConflictError):
        _put(path, b"", "create")
    modes: list[PutMode] = ["create", {"e_tag": '"0"'}]
    for mode in modes:
        with suppress(ConflictError):
            _put(path, b"", mode)
            raise StoreError(
                f"The server of {root} ignores conditional writes, so runs could overwrite each "
                "other's results. Upgrade it, or use a folder on disk."
            )


def _put(path: BucketPath, content: bytes, mode: "PutMode") -> str | None:
    kind = _TYPES.get(path.key.suffix, "application/octet-stream")
    with asking(path.bucket, f"write {path}") as client:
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
