import os
import re
import shutil
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import sync_playwright
from rich.console import Console

from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.errors import ServiceError
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.report.console import terminal
from fracstat_tasks.report.console.digest import digest
from fracstat_tasks.report.contents.dossier import Dossier
from fracstat_tasks.report.contents.entries import read_entries
from fracstat_tasks.report.contents.findings import Findings
from fracstat_tasks.runs.outcomes import Look, Outcome
from fracstat_tasks.sources.watchlist import DEMO, load_specs
from fracstat_tasks.store.disk import slug_of
from fracstat_tasks.store.folder import Store
from tests.support.steps import dated, run, save

ODD_NAME = "../<script>alert(1)</script> [red]a|b[/red] *$x$* \x1b[2J " + "w" * 80


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("demo"))
    for spec in load_specs([str(DEMO)]):
        run(store, **spec.model_dump())
    for end in ("1970", "2000", None):
        run(store, "sample:gdp", name=ODD_NAME, end=end)
    build_reports(store)
    return store


@pytest.fixture(scope="module")
def browser():
    names = os.environ.get("FRACSTAT_BROWSER", ""), "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("no Chromium on PATH or in FRACSTAT_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )


@pytest.mark.parametrize(("width", "media"), [(1200, "screen"), (360, "screen"), (700, "print")])
def test_the_demos_report_in_a_browser(demo, browser, width, media):
    page, trouble = browser.new_page(viewport={"width": width, "height": 800}), []
    page.emulate_media(media=media)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))

    def assert_fits():
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("script").count() == (page.url == index)
        assert os.path.getsize(unquote(urlsplit(page.url).path)) < 1_000_000

    index = (demo.root / "reports" / "index.html").as_uri()
    page.goto(index)
    assert_fits()
    nile = page.locator("tr", has_text="Nile flow").inner_text()
    assert all(text in nile for text in ("level breaks (", "%)", "1898", "1970: 740"))
    links = page.eval_on_selector_all("tbody a", "links => links.map(a => [a.href, a.textContent])")
    assert len(links) == page.locator("polyline[points*=',']").count() == 7
    for url, name in links:
        page.goto(url)
        assert_fits()
        assert page.locator("h1").text_content() == name
        findings = Findings(demo.record(demo.current(name)))
        assert page.locator("h2").first.text_content() == findings.answer.sentence
        drawn = page.eval_on_selector_all(
            "figure img", "all => all.filter(i => i.naturalWidth).map(i => i.closest('figure').id)"
        )
        assert drawn[:3] == ["series", "response", "forecast"]
        assert ("past_forecasts" in drawn) == (name == ODD_NAME)
        rolling = ["rolling"] * (findings.head["nobs"] >= 1000)
        last = ["periodogram", "bandwidths", *rolling, "criteria", "ratio", "lbi"]
        assert drawn[-len(last) :] == last
        bars = page.eval_on_selector_all(
            ".track div", "all => all.map(bar => bar.offsetWidth / bar.parentNode.offsetWidth)"
        )
        assert bars == pytest.approx(list(findings.probabilities.values()), abs=0.02)
        assert all(
            text in page.inner_text("body")
            for text in ("k = 5", "Rejection: no unit root", "fracstat reproduce")
        )
        # The provenance below has the user's own names, of the source and its transforms.
        assert re.findall(r"\w+_\w+", page.inner_text("body").split("Provenance")[0]) == []
        assert page.eval_on_selector("nav a", "a => a.href") == index
    assert trouble == []


@pytest.mark.parametrize("width", [1200, 360])
def test_the_index_sorts_and_filters(demo, browser, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto((demo.root / "reports" / "index.html").as_uri())
    heads = {name: demo.current(name) for name in map(demo.name_of, demo.slugs())}

    def shown(column="series"):
        return [heads[name][column] for name in page.locator("tbody a:visible").all_text_contents()]

    page.get_by_label("Sort by").select_option(label="Last observation ▼")
    assert shown("sample_end") == sorted((h["sample_end"] for h in heads.values()), reverse=True)
    for sign in (1, -1) if width > 700 else ():
        page.get_by_role("columnheader", name="d (interval)").click()
        cells = page.locator("td[data-label='d']").all_text_contents()
        quoted = [float(cell.split()[0]) for cell in cells]
        assert quoted == sorted(quoted, key=lambda d: sign * d)
    for arrow in "▲▼":
        page.get_by_label("Sort by").select_option(label=f"Last break {arrow}")
        cells = page.locator("td[data-label='Last break']").all_text_contents()
        dates = sorted((cell for cell in cells if cell != "–"), reverse=arrow == "▼")
        assert cells == dates + ["–"] * cells.count("–")

    page.locator("#verdict").select_option("Short memory with level breaks")
    assert set(shown()) == {name for name, h in heads.items() if h["verdict"] == "level_breaks"}
    page.get_by_label("Name").fill("FLOW nile")
    assert shown() == ["Nile flow"]
    assert page.locator("#count").inner_text() == "1 of 7 series"
    page.locator("#verdict").select_option(label="Any")
    page.get_by_label("Name").fill("<script>alert(1)")
    assert shown() == [ODD_NAME]
    page.evaluate(
        "document.body.append(Object.assign(document.createElement('script'), "
        "{text: 'document.title = 1'}))"
    )
    assert page.title().startswith("Findings")


def test_a_long_run_gives_counts_and_changes(tmp_path, rng):
    store, noise = Store(tmp_path), dated(rng.standard_normal(120))
    for name in ("moved", "grown", "same"):
        run(store, save(tmp_path / "x.csv", noise[:119]), name=name)
    now = {"moved": noise + 9 * (noise.index.year > 1994), "grown": noise, "same": noise[:119]}
    outcomes = [
        run(store, save(tmp_path / "x.csv", series), name=name)
        for name, series in (now | {"new": noise}).items()
    ]
    build_reports(store)
    lines = [entry.line for entry in read_entries(store).values()]

    def shown(failures):
        console, failed = Console(width=200), [Outcome("x", "failed")] * failures
        with console.capture() as captured:
            console.print(*digest(store, lines, outcomes + failed))
        return " ".join(captured.get().split())

    assert "grown" in shown(96)
    assert "Forecast (80% interval)" in shown(96)
    assert "grown" not in shown(97)
    assert "Short memory 3 Short memory with level breaks 1" in shown(97)
    assert "First analyses: 1. Updated: 2. Changed verdicts: 1." in shown(97)
    assert "moved Short memory Short memory with level breaks" in shown(97)


def test_an_unchanged_series_is_not_read_again_unless_its_files_change(tmp_path, monkeypatch):
    store, read, reads = Store(tmp_path), Dossier.read, []
    monkeypatch.setattr(Dossier, "read", lambda *given: reads.append(given) or read(*given))

    def summary(expected_reads):
        reads.clear()
        text = build_reports(store).summary
        assert len(reads) == expected_reads
        return text

    run(store, "sample:nile", end="1950")
    first = summary(1)
    run(store, "sample:nile", end="1950")
    assert summary(0) == first
    run(store, "sample:nile")
    assert summary(1) != first
    run(store, "sample:nile", end="1950")
    assert summary(1) == first
    (page,), entries = tmp_path.glob("reports/series/*.html"), tmp_path / "reports" / ".entries"
    for path in (page, entries):
        path.write_bytes(path.read_bytes()[:100])
        assert summary(1) == first
        assert path.stat().st_size > 100
    next(tmp_path.glob("snapshots/*.parquet")).write_bytes(b"cut")
    assert "cannot be drawn" in summary(1)


def test_a_name_stays_text_and_chooses_no_path(demo):
    assert {path.name for path in demo.root.iterdir()} == {
        "locks",
        "reports",
        "results",
        "snapshots",
    }
    summary = (demo.root / "reports" / "summary.md").read_text()
    assert r"&lt;script&gt;alert(1)&lt;/script&gt; \[red\]a\|b\[/red\] \*\$x\$\*" in summary
    console, findings = Console(width=400), Findings(demo.record(demo.current(ODD_NAME)))
    with console.capture() as shown:
        console.print(terminal.overview([findings]))
    assert "[red]a|b[/red]" in shown.get()
    assert "\x1b[2J" not in shown.get() + summary


@pytest.mark.slow
def test_only_what_changed_is_redrawn(tmp_path, rng, fracstat):
    store, series = Store(tmp_path / "data"), dated(rng.standard_normal(121))
    for name in "ab":
        run(store, save(tmp_path / "x.csv", series[:120]), name=name)
    build_reports(store)
    pages = {name: store.root / "reports" / "series" / f"{slug_of(name)}.html" for name in "ab"}
    before = {name: page.stat().st_ino for name, page in pages.items()}
    run(store, save(tmp_path / "x.csv", series), name="b")
    build_reports(store)
    assert [page.stat().st_ino == before[name] for name, page in pages.items()] == [True, False]

    drawn = pages["b"].read_text()
    shutil.rmtree(store.root / "reports")
    (tmp_path / "x.csv").unlink()
    fracstat("report")
    assert pages["b"].read_text() == drawn
    assert "used revised data" in drawn
    assert all(f'id="history_{name}"' in drawn for name in ("probabilities", "d"))


@pytest.mark.slow
def test_a_long_series_has_a_small_page(tmp_path, rng):
    store = Store(tmp_path)
    (tmp_path / "long.csv").write_text("\n".join(map(str, rng.standard_normal(30_000))))
    run(store, tmp_path / "long.csv")
    build_reports(store)
    (page,) = (tmp_path / "reports" / "series").glob("*.html")
    assert 'id="series"' in page.read_text()
    assert 'id="rolling"' in page.read_text()
    assert page.stat().st_size < 1_000_000


def test_undelivered_alerts_show_even_for_a_series_that_never_ran(tmp_path):
    store, spec = Store(tmp_path), load_specs(["sample:nile"])[0]
    look = Look(spec, Outcome.failed(spec.series, ServiceError("It is down.")))
    (alert,) = monitor_look(store, look)[1]
    store.log("alerts", spec.series, [alert | {"undelivered": ["slack-webhook/desk"]}])
    report = build_reports(store)
    for text in (report.summary, report.standalone, (tmp_path / "reports/index.html").read_text()):
        assert "It is down. (Not delivered to slack-webhook/desk.)" in text
        assert "1 alert not delivered to slack-webhook/desk, since" in text


@pytest.mark.parametrize("width", [1200, 360])
def test_a_sign_leads_to_its_episode(tmp_path, browser, width):
    store = Store(tmp_path)
    run(store, "sample:nile", name="x")
    head = store.current("x")
    about = {key: head[key] for key in ("series", "analysis_id", "sample_end")}
    about |= {"kind": "surprise", "direction": "up", "message": ODD_NAME, "undelivered": []}
    rows = [
        about | {"alert_id": str(i), "episode": episode, "created_at": head["created_at"]}
        for i, episode in enumerate(["0", "0", None, "3", "4", "5", "6"])
    ]
    for i, row in enumerate(rows):
        row["sample_end"] = row["sample_end"].replace(year=1900 + 10 * i)
        row["created_at"] = row["created_at"].replace(microsecond=i)
    store.log("alerts", "x", rows)
    build_reports(store)
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto(next((tmp_path / "reports" / "series").glob("*.html")).as_uri())
    assert page.locator("script").count() == 0
    assert page.locator("#series a:visible").count() == 5
    listed = page.eval_on_selector_all(".episodes > li", "all => all.map(item => item.id)")
    assert listed == [f"alert-{i}" for i in (6, 5, 4, 3, 2, 0)]
    assert not page.locator("#alert-0").is_visible()
    page.locator("#series a[href='#alert-0']:visible").click()
    page.locator("#alert-0 li").wait_for(timeout=5000)
    assert page.locator("#alert-0").inner_text().count("<script>alert(1)</script>") == 2
