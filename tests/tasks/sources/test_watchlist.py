import pytest

from fracstat import InputError
from fracstat_tasks.sources.watchlist import load_specs

GOOD = '[[series]]\nsource = "sample:nile"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "list.toml").write_text(text, "utf-8-sig")
        return load_specs([str(tmp_path / "list.toml")], options)

    return load


def test_defaults_entries_and_options_in_that_order(load, tmp_path):
    text = "[defaults]\nmax_breaks = 2\ntrim = 0.1\n"
    text += '[[series]]\nsource = "a.csv"\nmax-breaks = 3\nstart = 1970\nend = 2019-12-31\n'
    (spec,) = load(text + 'minus = { source = "b.csv" }', d0=0.2)
    assert (spec.max_breaks, spec.trim, spec.d0) == (3, 0.1, 0.2)
    assert (spec.source, spec.minus.source) == (str(tmp_path / "a.csv"), str(tmp_path / "b.csv"))
    assert spec.series == "a.csv minus b.csv from 1970"


def test_different_views_have_different_names():
    views = [{}, {"column": "Open"}, {"transform": "log"}, {"start": "2000"}, {"end": "2010"}]
    assert len({load_specs(["yahoo:ABC"], view)[0].series for view in views}) == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            GOOD + '[[series]]\nname = "cpi"\nsource = "fred:X"\ntranform = ["log"]',
            r"series 2 \(cpi\).*did you mean 'transform'",
        ),
        (GOOD + 'transform = ["inflaton"]', "series 1 .*did you mean 'inflation'"),
        ('[[series]]\nsource = "frde:GDP"', "did you mean 'fred'"),
        ('[[series]]\nsorce = "fred:GDP"', "did you mean 'source'"),
        ("[defaults]\nmax_brakes = 2\n" + GOOD, r"\[defaults\].*'max_breaks'"),
        ("[default]\n" + GOOD, "did you mean 'defaults'"),
        (GOOD + 'minus = { source = "a.csv", colum = "x" }', "did you mean 'column'"),
        (GOOD + 'gaps = "fill"', "interpolate"),
        (GOOD + 'vintage = "2020"', "no vintages"),
        (GOOD + 'start = "2020"\nend = "2010"', "after end"),
        (GOOD + GOOD, "2 series are named"),
        ("[series]\nsource = 'x'", "lists no series"),
        ("source = ", "not valid TOML"),
    ],
    ids=lambda text: "",
)
def test_a_mistake_names_the_entry_and_the_nearest_right_word(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_a_legacy_encoding_is_noted(tmp_path):
    text = '[[series]]\nname = "Цены"\nsource = "sample:nile"\n'
    for encoding, count in (("utf-8", 0), ("utf-16", 0), ("cp1251", 1)):
        (tmp_path / "w.toml").write_text(text, encoding)
        notes = []
        load_specs([str(tmp_path / "w.toml")], notes=notes)
        assert sum("Windows-1252" in note for note in notes) == count
