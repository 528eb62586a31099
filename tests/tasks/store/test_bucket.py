"""A store in S3. A rival acts from inside the relay, just before a chosen request."""

import os
import re
import sys
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import pytest

from fracstat import InputError
from fracstat_tasks.errors import StoreError
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.runs.outcomes import Outcome, log_run
from fracstat_tasks.runs.reproduce import reproduce
from fracstat_tasks.store import bucket as bucket_module
from fracstat_tasks.store import s3_client
from fracstat_tasks.store.disk import slug_of
from fracstat_tasks.store.files import locate
from fracstat_tasks.store.folder import Store
from fracstat_tasks.store.schema import RESULTS, SCHEMAS
from tests.support.commands import free_port
from tests.support.steps import OLD_FORMATS, count_in_pandas_and_duckdb, look_at, table
from tests.tasks.store.test_migration import assert_migrated, rows_of
from tests.tasks.store.test_store import assert_holds_exactly, commit, start_writer


@pytest.fixture(scope="module")
def looks():
    return [look_at("sample:gdp", transform="returns", end=f"2005Q{quarter}") for quarter in "123"]


def at_write(number, start, action):
    """A hook that acts once, at the nth write to a key that begins with `start`."""
    writes = count()

    def hook(method, key):
        if method == "PUT" and key.startswith(start) and next(writes) == number:
            return action()
        return None

    return hook


def visible(root):
    files = (path for path in root.rglob("[!.]*") if path.is_file() and path.suffix != ".lock")
    return {path.relative_to(root): path.read_bytes() for path in files}


def test_the_layout_and_the_pages_are_those_of_a_folder(bucket, looks, tmp_path):
    for root in (bucket.url, tmp_path / "local"):
        for look in looks:
            assert commit(root, look).error is None
        assert build_reports(Store(root)).problems == []
    ours, theirs = visible(bucket.download(tmp_path / "copy")), visible(tmp_path / "local")
    assert ours.keys() == theirs.keys()
    assert [path.parent.name for path in ours if ours[path] != theirs[path]] == ["runs"]
    assert all(count_in_pandas_and_duckdb(tmp_path / "copy", name) for name in RESULTS)
    assert "text/html" in bucket.objects.get("reports/index.html").attributes["Content-Type"]
    assert reproduce(Store(bucket.url), looks[0].outcome.analysis_id).differences == []


@pytest.mark.parametrize("number", range(len(RESULTS) + 1))
def test_a_rival_before_any_write_loses_nothing(bucket, looks, tmp_path, number):
    commit(bucket.url, looks[0])
    bucket.before = at_write(number, "results/", lambda: commit(bucket.url, looks[2]).error)
    assert commit(bucket.url, looks[1]).error is None
    assert_holds_exactly(bucket.download(tmp_path), looks)
    assert len(table(tmp_path, "runs")) == 3


def test_writers_at_once_lose_and_repeat_nothing(bucket, looks, tmp_path):
    orders = looks, looks[::-1], looks[1:]
    processes = [start_writer(bucket.url, order * 3) for order in orders]
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0, 0, 0]
    assert_holds_exactly(bucket.download(tmp_path), looks)
    assert len(table(tmp_path, "runs")) == 24


@pytest.mark.parametrize("number", [0, len(RESULTS) - 2, len(RESULTS) - 1])
def test_after_a_kill_the_next_run_completes(bucket, looks, tmp_path, number):
    commit(bucket.url, looks[0])
    bucket.after = at_write(number, "results/", lambda: process.kill())
    process = start_writer(bucket.url, looks[1:2])
    process.join()
    assert process.exitcode == -9
    assert Store(bucket.url).current(looks[0].spec.series)["sample_end"].month == 1
    assert commit(bucket.url, looks[1]).error is None
    assert_holds_exactly(bucket.download(tmp_path), looks[:2])


@pytest.mark.parametrize("start", ["results/tests/", "results/analyses/", "results/runs/"])
@pytest.mark.parametrize(
    ("when", "fault"), [("after", 503), ("after", "reset"), ("before", "reset")]
)
def test_a_write_that_meets_a_fault_is_stored_once(bucket, looks, tmp_path, start, when, fault):
    commit(bucket.url, looks[0])
    setattr(bucket, when, at_write(0, start, lambda: fault))
    assert commit(bucket.url, looks[1]).error is None
    assert_holds_exactly(bucket.download(tmp_path), looks[:2])
    assert len(table(tmp_path, "runs")) == 2


@pytest.mark.parametrize("fault", ["reset", "cut off"])
def test_every_other_read_may_break(bucket, looks, tmp_path, monkeypatch, fault):
    commit(bucket.url, looks[0])
    monkeypatch.setattr(bucket_module, "_CACHE", bucket_module._Cache())
    reads = count()
    bucket.after = lambda method, key: fault if method == "GET" and next(reads) % 2 else None
    assert commit(bucket.url, looks[1]).error is None
    assert next(reads) > 20
    assert_holds_exactly(bucket.download(tmp_path), looks[:2])


def test_a_silent_server_is_asked_twice_in_a_run_and_afresh_in_the_next(bucket, monkeypatch):
    monkeypatch.setattr(s3_client, "SILENCE", 1)
    monkeypatch.setitem(s3_client.RETRIES, "seconds", 1.7)
    store, bucket.before = Store(bucket.url), lambda method, key: "stall"
    for series in "abc":
        with pytest.raises(StoreError, match="does not answer"):
            store.rows("runs", series)
    with pytest.raises(StoreError, match="does not answer"):
        store.check_link()
    assert 1 <= len(bucket.requests) <= 2
    bucket.before = lambda method, key: None
    assert Store(bucket.url).rows("runs") == []


def test_a_server_that_wants_its_etags_without_quotes_gets_them(bucket, looks, tmp_path):
    bucket.refuses = lambda headers: 412 if '"' in headers.get("If-Match", "") else None
    bucket.before = at_write(1, "results/tests/", lambda: commit(bucket.url, looks[2]).error)
    assert [commit(bucket.url, look).error for look in looks[:2]] == [None, None]
    assert_holds_exactly(bucket.download(tmp_path), looks)


def test_a_server_that_refuses_every_etag_is_found_out_at_once(bucket):
    bucket.refuses = lambda headers: 412 if "If-Match" in headers else None
    with pytest.raises(StoreError, match="even when its condition holds"):
        Store(bucket.url).reach()


def test_a_listing_may_come_in_any_order(bucket):
    def backwards(body):
        entries = re.findall(rb"<Contents>.*?</Contents>", body)
        return body.replace(b"".join(entries), b"".join(entries[::-1]))

    for name in "abc":
        log_run(Store(bucket.url), Outcome(name, "failed", error="It is down."), "run")
    bucket.edit = backwards
    listed = bucket_module.listing(Store(bucket.url).folder("runs"))
    assert [path.name[0] for path in listed] == list("cba")
    assert [len(Store(bucket.url).rows("runs", name)) for name in "abc"] == [1] * 3


def test_a_listing_that_stops_early_misses_nothing(bucket, monkeypatch):
    for name in "abcd":
        log_run(Store(bucket.url), Outcome(name, "failed", error="It is down."), "run")
    monkeypatch.setattr(bucket_module, "PAGE", 2)
    assert [len(Store(bucket.url).rows("runs", name)) for name in "abcd"] == [1] * 4


@pytest.mark.parametrize(
    "name", ["AWS_ENDPOINT", "AWS_REGION", "AWS_SESSION_TOKEN", "AWS_PROFILE", "AWS_ALLOW_HTTP"]
)
def test_an_empty_variable_counts_as_unset(bucket, monkeypatch, name):
    monkeypatch.setenv(name, "")
    Store(bucket.url).reach()
    assert bucket.objects.head(".conditional-writes")
    assert os.environ[name] == ""


@pytest.mark.parametrize("code", ["ExpiredToken", "InvalidToken"])
def test_an_expired_token_is_called_that_and_ends_the_run(bucket, code):
    reply = f"<Error><Code>{code}</Code><Token-0>s3cret</Token-0></Error>".encode()
    store, bucket.before = Store(bucket.url), lambda method, key: (400, reply)
    with pytest.raises(StoreError, match=r"expired.*Renew AWS_SESSION_TOKEN") as caught:
        store.reach()
    assert "s3cret" not in str(caught.value)
    with pytest.raises(StoreError, match="expired"):
        store.check_link()


def test_a_revision_of_alerts_keeps_what_a_rival_changed(bucket):
    now = datetime.now(UTC)
    alert = {"series": "x", "alert_id": "a", "created_at": now, "undelivered": ["desk"]}
    Store(bucket.url).log("alerts", "x", [alert])
    bucket.before = at_write(
        0, "results/", lambda: Store(bucket.url).log("alerts", "x", [alert | {"ended_at": now}])
    )
    Store(bucket.url).revise("x", lambda rows: [row | {"undelivered": []} for row in rows])
    (stored,) = Store(bucket.url).rows("alerts")
    assert (stored["ended_at"], stored["undelivered"]) == (now, [])


@pytest.mark.parametrize("start", ["reports/series/", "reports/summary", "reports/index"])
def test_a_slow_report_does_not_hide_a_rivals_results(bucket, looks, tmp_path, start):
    def rival():
        commit(bucket.url, looks[1])
        log_run(Store(bucket.url), Outcome("Other", "failed", error="It is down."), "run")
        build_reports(Store(bucket.url))

    commit(bucket.url, looks[0])
    bucket.before = at_write(0, start, rival)
    build_reports(Store(bucket.url))
    reports = bucket.download(tmp_path) / "reports"
    assert all("It is down." in (reports / n).read_text() for n in ("index.html", "summary.md"))
    for suffix in ("html", "md"):
        page = reports / "series" / f"{slug_of(looks[0].spec.series)}.{suffix}"
        assert looks[1].outcome.analysis_id in page.read_text()


@pytest.mark.parametrize("kept", OLD_FORMATS, ids=lambda path: path.name)
def test_an_older_folder_that_was_copied_in_is_migrated(bucket, kept, tmp_path):
    look = look_at("sample:nile", name="New")
    # The second time, the old files come back from a backup.
    for _ in range(2):
        bucket.upload(kept)
        assert commit(bucket.url, look).error is None
        assert_migrated(bucket.download(tmp_path), rows_of(kept), look)


def test_a_run_does_not_fetch_other_series_files(bucket, looks):
    for look in looks[:2]:
        commit(bucket.url, look)
    failure = Outcome("Other", "failed", error="It is down.")
    log_run(Store(bucket.url), failure, "run")
    bucket.requests.clear()
    process = start_writer(bucket.url, [look_at("sample:nile")])
    process.join()
    assert process.exitcode == 0
    assert not [key for _, key in bucket.requests if slug_of(looks[0].spec.series) in key]


def test_a_listing_takes_only_the_series_and_the_prefix_asked_for(bucket):
    names = ["a", "a b", "a.b", "b"]
    for root in (bucket.url, f"{bucket.url}2", f"{bucket.url}/inner é #%"):
        for name in names:
            log_run(Store(root), Outcome(name, "failed", error=root), "run")
        assert [len(Store(root).rows("runs", name)) for name in names] == [1] * 4
    assert {row["error"] for row in Store(bucket.url).rows("runs")} == {bucket.url}


def test_a_damaged_object_is_named_and_never_overwritten(bucket, looks):
    commit(bucket.url, looks[0])
    key = f"results/tests/{slug_of(looks[0].spec.series)}.2005.parquet"
    bucket.objects.put(key, b"half")
    assert f"{bucket.url}/{key} is damaged" in commit(bucket.url, looks[1]).error
    assert bucket.objects.get(key).bytes() == b"half"


def test_a_server_that_ignores_conditions_is_refused(bucket, looks):
    bucket.after = lambda method, key: 200 if method == "PUT" else None
    assert "ignores conditional writes" in commit(bucket.url, looks[0]).error
    assert not any(Store(bucket.url).files(name) for name in SCHEMAS)


@pytest.mark.parametrize(
    ("variable", "value", "name", "cause"),
    [
        ("AWS_REGION", "us-east-1", "missing", "NoSuchBucket"),
        ("AWS_SECRET_ACCESS_KEY", "dummy-mistake", "fracstat", "SignatureDoesNotMatch. Check AWS_"),
        ("AWS_ACCESS_KEY_ID", "dummy-mistake", "fracstat", "InvalidAccessKeyId. Check AWS_"),
        ("AWS_ENDPOINT_URL", "closed", "fracstat", "does not answer"),
    ],
)
def test_a_bucket_that_cannot_be_used_says_why(bucket, monkeypatch, variable, value, name, cause):
    monkeypatch.setenv(variable, f"http://127.0.0.1:{free_port()}" if value == "closed" else value)
    monkeypatch.setitem(s3_client.RETRIES, "max_retries", 0)
    for use in (Store.reach, Store.holds_results):
        with pytest.raises(StoreError, match=cause) as caught:
            use(Store(f"s3://{name}/x"))
        assert "dummy" not in str(caught.value)


def test_without_the_extra_the_error_names_it(bucket, monkeypatch):
    monkeypatch.setitem(sys.modules, "obstore.store", None)
    with pytest.raises(InputError, match=r"\[s3\]"):
        Store(bucket.url).reach()


@pytest.mark.parametrize(
    "given", ["s3://b/p/q", "S3://b/p//q/", Path("s3://b/p/q"), "s3:\\b\\p\\q"]
)
def test_ways_to_write_a_bucket(given):
    assert str(locate(given)) == "s3://b/p/q"


@pytest.mark.parametrize(
    "given",
    ["gs://b/p", "https://me:secret@h/p", "file:///p", "s3a://b", "s3://", "s3:b", "s3:///p",
     "s3://me:secret@b/p", "s3://b/../p", Path("az://b/p")],
)  # fmt: skip
def test_other_urls_are_refused(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="s3://BUCKET/PREFIX") as caught:
        Store(given)
    assert "secret" not in str(caught.value)
    assert not os.listdir()


@pytest.mark.parametrize("given", ["C:/data", "run:2", "./gs://b", "s3"])
def test_paths_that_look_like_urls_stay_paths(given):
    assert locate(given) == Path(given).resolve()
