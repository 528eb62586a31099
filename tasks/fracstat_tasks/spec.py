"""What to analyse. Small and free of data and keys, since Prefect stores flow parameters."""

import datetime
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PositiveInt,
    ValidationError,
    model_validator,
)

from fracstat import InputError, Settings
from fracstat.series.spans import span

from . import plugins
from .errors import unknown
from .interfaces import Where

# Two letters at least, so that C:\prices.csv is a path.
_SCHEME = re.compile(r"([A-Za-z][\w+-]+):(.*)", re.DOTALL)


def _as_text(value: object) -> object:
    """TOML reads 2019 as a number and 2019-12-31 as a date."""
    return str(value) if type(value) in (int, datetime.date) else value


def _as_steps(value: Any) -> Any:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list | tuple):
        return value
    return tuple(step.strip() for item in items for step in str(item).split(",") if step.strip())


def _as_pairs(value: Any) -> Any:
    """From a watchlist's table, the command line's COLUMN=VALUE, or stored pairs."""
    items = list(value.items()) if isinstance(value, dict) else value
    if not isinstance(items := [items] if isinstance(items, str) else items, list | tuple):
        return value
    pairs = [item.split("=", 1) if isinstance(item, str) else item for item in items]
    for item, pair in zip(items, pairs, strict=True):
        if len(pair) != 2 or not str(pair[0]).strip() or isinstance(pair[1], list | dict):
            raise InputError(f'where takes COLUMN=VALUE with one value or "*", not {item!r}.')
    return tuple(sorted((str(key).strip(), str(text).strip()) for key, text in pairs)) or None


def _as_codes(value: Any) -> Any:
    """From a number, a list, or text with commas. "none" is the empty list."""
    if value is None:
        return None
    codes: list[str] = []
    for item in value if isinstance(value, list | tuple) else [value]:
        if type(item) not in (str, int, float):
            raise InputError(f'missing takes codes such as [-999, "C"], or "none", not {item!r}.')
        if re.fullmatch(r"-?\d+,\d+", text := str(item).replace("−", "-")):
            raise InputError(
                f"missing {text} may be one code or two; write {text.replace(',', '.')} for one, "
                "or give the two apart."
            )
        codes += filter(None, map(str.strip, text.split(",")))
    return tuple(code for code in codes if code.casefold() != "none")


def _as_kinds(value: Any) -> Any:
    # Imported late, since each kind's detector reads specs.
    from .alerts.kinds import KINDS

    kinds = _as_steps(value)
    if kinds is not None and not isinstance(kinds, tuple):
        raise InputError(f'alerts takes a list such as ["surprise", "failing"], not {value!r}.')
    for kind in kinds or ():
        if kind not in KINDS:
            raise unknown("kind of alert", kind, KINDS)
    return kinds


def _as_day(value: object) -> object:
    """pydantic would read the number 2027 as seconds since 1970."""
    try:
        return None if value is None else datetime.date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"muted_until takes a day such as 2027-03-01, not {value}.") from None


def _as_overlap(value: Any) -> int | str:
    """The command line gives a number as text."""
    is_count = isinstance(value, str) and value.strip().isdecimal()
    return Settings(overlap=int(value) if is_count else value).overlap


Text = Annotated[str | None, BeforeValidator(_as_text)]


class SourceSpec(BaseModel):
    """A source, how to read it, and its transforms."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    source: str
    column: Text = None
    transform: Annotated[tuple[str, ...], BeforeValidator(_as_steps)] = ()
    date_column: Text = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: Text = None
    table: PositiveInt | None = None
    where: Annotated[Where | None, BeforeValidator(_as_pairs)] = None
    missing: Annotated[tuple[str, ...] | None, BeforeValidator(_as_codes)] = None
    dash: Literal["zero", "missing"] | None = None

    @property
    def location(self) -> tuple[str, str]:
        """The scheme and the id. A path has the scheme "file"."""
        match = _SCHEME.fullmatch(self.source)
        return (match[1].lower(), match[2]) if match else ("file", self.source)

    @property
    def short_source(self) -> str:
        """It stays the same when a file moves."""
        scheme, identifier = self.location
        return Path(identifier).name if scheme == "file" else f"{scheme}:{identifier}"

    def origin(self) -> str:
        """The raw series in a few words."""
        rows = (f"{key}={value}" for key, value in self.where or ())
        parts = self.sheet, self.table and f"table {self.table}", *rows, self.column
        return self.short_source + "".join(f"[{part}]" for part in parts if part)

    def label(self) -> str:
        return f"{self.origin()} {','.join(self.transform)}".strip()

    def anchored(self, folder: Path) -> Self:
        """With a file's path made absolute, taking it as relative to `folder`."""
        scheme, identifier = self.location
        if scheme != "file":
            return self
        path = (folder / os.path.expanduser(identifier)).resolve()
        return self.model_copy(update={"source": str(path)})


class SeriesSpec(SourceSpec):
    """One entry of a watchlist, or one source with the options of a command."""

    name: Text = None
    start: Text = None
    end: Text = None
    vintage: Text = None
    gaps: Literal["auto", "interpolate", "drop", "error"] = "auto"
    minus: SourceSpec | None = None
    stale_after: PositiveInt | None = None
    # These two say only what is sent, so they are no part of a stored analysis.
    alerts: Annotated[tuple[str, ...] | None, BeforeValidator(_as_kinds)] = Field(
        default=None, exclude=True
    )
    muted_until: Annotated[datetime.date | None, BeforeValidator(_as_day)] = Field(
        default=None, exclude=True
    )

    max_breaks: int = Settings.max_breaks
    trim: float = Settings.trim
    spacing: float = Settings.spacing
    criterion: str = Settings.criterion
    d0: float = Settings.d0
    level: float = Settings.level
    bootstrap: int = Settings.bootstrap
    seed: int = Settings.seed
    overlap: Annotated[int | str, BeforeValidator(_as_overlap)] = Settings.overlap

    _id_name: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.settings()
        first, last = self.cut
        if first and last and first > last:
            raise InputError(f"start {self.start} is after end {self.end}.")
        if self.vintage:
            span(self.vintage)
        if self.name is not None and not self.name.strip():
            raise InputError("name is empty; give some text or leave it out.")
        return self

    @property
    def series(self) -> str:
        """The name under which results are stored."""
        minus = f" minus {self.minus.label()}" if self.minus else ""
        start = f" from {self.start}" if self.start else ""
        return self.name or f"{self.label()}{minus}{start}"

    @property
    def id_name(self) -> str:
        """What the ids of its analyses hash. It stays the same when a stored series is renamed."""
        return self._id_name or self.series

    def hashing(self, id_name: str) -> Self:
        copy = self.model_copy()
        copy._id_name = id_name
        return copy

    @property
    def parts(self) -> tuple[SourceSpec, ...]:
        return (self, self.minus) if self.minus else (self,)

    @property
    def cut(self) -> tuple[datetime.date | None, datetime.date | None]:
        return span(self.start)[0] if self.start else None, span(self.end)[1] if self.end else None

    @property
    def vintage_date(self) -> datetime.date | None:
        return span(self.vintage)[1] if self.vintage else None

    def settings(self) -> Settings:
        return Settings(**{name: getattr(self, name) for name in Settings.__dataclass_fields__})

    def anchored(self, folder: Path) -> Self:
        minus = self.minus.anchored(folder) if self.minus else None
        return super().anchored(folder).model_copy(update={"minus": minus})


def make_spec(options: dict[str, Any], folder: Path | None = None) -> SeriesSpec:
    """Describe a series as an entry of a watchlist does, and check its keys, source and transforms.

    Parameters
    ----------
    options
        The entry's keys, such as "source", "transform" and "start".
    folder
        The folder that relative paths start from; by default the working directory.

    Returns
    -------
    SeriesSpec
        What the tasks take. It holds no data and no keys.

    Raises
    ------
    fracstat.InputError
        If a key or a value is wrong.

    Examples
    --------
    >>> from fracstat_tasks.spec import make_spec
    >>> make_spec({"source": "sample:gdp", "transform": "inflation"}).series
    'sample:gdp inflation'
    """
    options = {key.replace("-", "_"): value for key, value in options.items()}
    try:
        spec = SeriesSpec(**options).anchored(folder or Path.cwd())
    except ValidationError as error:
        raise _first_problem(error) from None
    sources = [plugins.source(part.location[0]) for part in spec.parts]
    for part, source in zip(spec.parts, sources, strict=True):
        if (part.where or part.table) and not source.groups:
            raise InputError(f"The source {source.name} has no tables, so no where or table.")
        for step in part.transform:
            plugins.transform(step)
    if spec.vintage and not any(source.has_vintages for source in sources):
        raise InputError(f"{spec.label()} has no vintages; only FRED series take a vintage.")
    return spec


def _first_problem(error: ValidationError) -> InputError:
    problems = error.errors()
    # A misspelt key explains a missing one.
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    key = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        model = SourceSpec if len(problem["loc"]) > 1 else SeriesSpec
        return unknown("key", str(problem["loc"][-1]), model.model_fields)
    if problem["type"] == "missing":
        return InputError(f"The key {key!r} is missing.")
    if problem["type"] == "value_error":
        return InputError(str(problem["ctx"]["error"]))
    return InputError(f"{key} = {problem['input']!r} is not valid: {problem['msg']}.")
