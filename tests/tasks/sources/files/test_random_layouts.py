"""A known series among decoys, in random layouts: the same series or a refusal, never another."""

import csv
import io
import random
from collections import Counter

import pandas as pd
import pytest

from fracstat import InputError
from tests.support.steps import as_dict, read

FORMS = {
    "MS": ["{d:%Y-%m}", "{d:%Y%m}", "{d:%b %Y}", "{d:%YM%m}", "{d:%Y-%m-%d}", "{d:%Y.%m}"],
    "QS": [
        "{d.year}Q{d.quarter}",
        "{d.year}-Q{d.quarter}",
        "{d.year}:0{d.quarter}",
        "{d:%Y-%m-%d}",
    ],
    "YS": ["{d.year}", "{d:%Y-%m-%d}"],
}


def drawn(rng, freq=None):
    freq = freq or rng.choice(list(FORMS))
    index = pd.date_range(
        f"{rng.randint(1900, 1990)}-01-01", periods=rng.randint(13, 40), freq=freq
    )
    # Some values pass for years.
    centre, digits = rng.choice([(0, 2), (100, 1), (2000, 0), (2000, 2)])
    return pd.Series([round(rng.gauss(centre, 30), digits) for _ in index], index)


def written(rng, series):
    form = rng.choice(FORMS[series.index.freqstr[:2]])
    return [form.format(d=day) for day in series.index]


def cells(series):
    return [f"{value:g}" for value in series]


def panel(rng, series, name):
    named = [(name, series), *((f"Other {i}", series + i + 1) for i in range(rng.randint(1, 3)))]
    return rng.sample(named, len(named))


def down(rng, series, name="Wanted"):
    named = panel(rng, series, name)
    body = [
        list(row) for row in zip(written(rng, series), *(cells(s) for _, s in named), strict=True)
    ]
    header = [rng.choice(["", "Date", "Period"]), *(title for title, _ in named)]
    upper = [["", *(rng.choice(["Real", "Wanted", ""]) for _ in named)]] * (rng.random() < 0.3)
    return [*upper, header, *(body[::-1] if rng.random() < 0.2 else body)], {"column": name}


def across(rng, series, name="Wanted"):
    labels = [["Series", "Unit"], *([title, "index"] for title, _ in panel(rng, series, name))]
    values = {name: series, **{f"Other {i}": series + i + 1 for i in range(3)}}
    rows = [labels[0] + written(rng, series), *(own + cells(values[own[0]]) for own in labels[1:])]
    return rows, {"column": name}


def long(rng, series):
    dates = written(rng, series)
    body = [
        [title, day, value]
        for title, own in panel(rng, series, "Wanted")
        for day, value in zip(dates, cells(own), strict=True)
    ]
    if rng.random() < 0.5:
        body.sort(key=lambda row: dates.index(row[1]))
    return [["geo", "TIME", "Value"], *body], {"where": "geo=Wanted"}


def by_year(rng, series):
    if series.index.freqstr.startswith("Y"):
        return down(rng, series)
    monthly = series.index.freqstr == "MS"
    names = [
        f"{day:%b}" if monthly else f"Q{day.quarter}"
        for day in series.index[: 12 if monthly else 4]
    ]
    body = [
        [str(year), *cells(own), *[rng.choice(["", "***"])] * (len(names) - len(own)), "7.5"]
        for year, own in series.groupby(series.index.year)
    ]
    return [["Year", *names, "Total"], *body], {}


def stacked(rng, series):
    layout = rng.choice([down, across])
    tables = [layout(rng, series)[0], layout(rng, drawn(rng), "Wanted")[0]]
    number = rng.randint(1, 2)
    first, second = tables[:: 1 if number == 1 else -1]
    gap = [[]] * rng.randint(0, 2) + [["Second table"]] * rng.randint(0, 1)
    return [*first, *gap, *second], {"column": "Wanted", "table": number}


def side_by_side(rng, series):
    tables = rng.sample([down(rng, series)[0], down(rng, drawn(rng), "Decoy")[0]], 2)
    height, gap = max(map(len, tables)), [""] * rng.randint(0, 2)
    left, right = (rows + [[""] * len(rows[0])] * (height - len(rows)) for rows in tables)
    return [a + gap + b for a, b in zip(left, right, strict=True)], {"column": "Wanted"}


LAYOUTS = down, across, long, by_year, stacked, side_by_side


@pytest.mark.slow
def test_a_known_series_comes_back_or_is_refused(tmp_path, count=420):
    refused = Counter()
    for seed in range(count):
        rng, layout = random.Random(seed), LAYOUTS[seed % len(LAYOUTS)]
        series = drawn(rng)
        rows, options = layout(rng, series)
        titles = rng.choice([[], [["Table 3"], ["Updated", "2024-05-06"], []], [["# note 1"]] * 45])
        footer = rng.choice([[], [[], ["Source: the office, 2024"]]])
        text = io.StringIO()
        csv.writer(text, delimiter=rng.choice(",;\t")).writerows([*titles, *rows, *footer])
        path = tmp_path / f"{seed}.csv"
        path.write_text(text.getvalue())
        try:
            found = read(path, **options).values
        except InputError:
            refused[layout.__name__] += 1
            continue
        assert found.index.dtype.kind == "M", path
        assert as_dict(found) == as_dict(series), path
    # Refusing everything would pass too.
    assert max(refused.values(), default=0) <= 0.1 * count / len(LAYOUTS), refused
