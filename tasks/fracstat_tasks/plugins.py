"""The sources, transforms and tests in use: the built-in ones and other packages' entry points."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from types import ModuleType
from typing import TYPE_CHECKING, Generic, TypeVar

import fracstat as fs

from .errors import EXPECTED, ServiceError, explain, listing, unknown
from .interfaces import Source, Transform

if TYPE_CHECKING:
    from fracstat import BatteryTest

Item = TypeVar("Item", Source, Transform, "BatteryTest")
BUILT_IN = "built in"


@dataclass
class Registry(Generic[Item]):
    """`origins` says where each item is from, and `broken` why a plugin was left out."""

    kind: str
    items: dict[str, Item] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    broken: dict[str, str] = field(default_factory=dict)

    def get(self, name: str) -> Item:
        if name in self.items:
            return self.items[name]
        if name in self.broken:
            raise fs.InputError(self.broken[name])
        raise unknown(self.kind, name, self.items)


def _discover(kind: str, expected: type[Item], built_in: tuple[Item, ...]) -> Registry[Item]:
    registry: Registry[Item] = Registry(kind)
    for item in built_in:
        registry.items[item.name], registry.origins[item.name] = item, BUILT_IN
    for entry in sorted(entry_points(group=f"fracstat.{kind}s"), key=lambda entry: entry.name):
        package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
        try:
            item = entry.load()
            if not isinstance(item, expected):
                raise TypeError(f"{entry.value} is not a {expected.__name__}")
            if item.name in registry.items:
                raise ValueError(f"the name {item.name!r} is taken")
        except (Exception, SystemExit) as error:
            registry.broken[entry.name] = (
                f"The {kind} plugin {entry.name!r} of {package} is broken ({explain(error)})."
            )
        else:
            registry.items[item.name], registry.origins[item.name] = item, package
    return registry


def _built_in(module: str) -> ModuleType:
    """Loaded by name, as plugins are: the stages depend on this registry, and not it on them."""
    return import_module(f".{module}", __package__)


@cache
def sources() -> Registry[Source]:
    names = ("fred", "yahoo", "sample", "file")
    return _discover("source", Source, tuple(_built_in(f"sources.{n}").SOURCE for n in names))


@cache
def transforms() -> Registry[Transform]:
    return _discover("transform", Transform, _built_in("transform.steps").TRANSFORMS)


@cache
def tests() -> "Registry[BatteryTest]":
    from fracstat.battery.members import BATTERY

    return _discover("test", fs.BatteryTest, BATTERY)


def extra_tests() -> list["BatteryTest"]:
    return [test for test in tests().items.values() if tests().origins[test.name] != BUILT_IN]


@contextmanager
def blaming(registry: Registry[Item], name: str) -> Iterator[None]:
    """Name the plugin when its code crashes, in place of a traceback."""
    try:
        yield
    except Exception as error:
        if isinstance(error, EXPECTED) or registry.origins[name] == BUILT_IN:
            raise
        plugin = f"The {registry.kind} plugin {name!r} of {registry.origins[name]}"
        raise ServiceError(f"{plugin} failed ({explain(error)}).") from error


def source(scheme: str) -> Source:
    return sources().get(scheme)


def transform(step: str) -> tuple[Transform, str | None]:
    """The transform and the checked argument of a step such as ``fracdiff:0.4``."""
    name, colon, argument = step.partition(":")
    found = transforms().get(name)
    if found.arguments is None:
        if colon:
            raise fs.InputError(f"The transform {name} takes no argument; write {name}.")
    elif isinstance(found.arguments, tuple):
        if argument not in found.arguments:
            choices = listing(f"{name}:{choice}" for choice in found.arguments)
            raise fs.InputError(f"{step!r} is not a transform; write {choices}.")
    elif not (_is_number(argument) or argument in found.words):
        words = "".join(f", or {name}:{word}" for word in found.words)
        raise fs.InputError(f"The transform {name} needs a number, as in {name}:0.4{words}.")
    return found, argument or None


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
