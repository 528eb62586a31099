import shutil
from datetime import UTC, datetime

from benchmarks.soak_checks import differences, told
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.store.folder import Store
from tests.support.steps import dated, look_at, save


def test_the_soak_overlooks_a_repeated_look_but_not_a_repeated_alert_or_a_lost_table(tmp_path, rng):
    # Old data, so the look raises an alert.
    look = look_at(save(tmp_path / "x.csv", dated(rng.standard_normal(100))), bootstrap=0)
    one, other = Store(tmp_path / "one"), Store(tmp_path / "other")
    for store in (one, other, other):
        monitor_look(store, look)
    assert list(differences(one, other)) == []

    alert = other.rows("alerts")[0] | {"alert_id": "again", "created_at": datetime.now(UTC)}
    other.log("alerts", look.spec.series, [alert])
    shutil.rmtree(other.root / "results" / "estimates")
    lost, repeated = differences(one, other)
    assert lost.startswith("estimates: ") and "missing" in lost
    assert repeated.startswith("alerts: 1 extra")


def test_the_soak_reads_every_series_and_every_repeat_in_a_message():
    outage = "Outage of FRED for 2 series (A, B): FRED sent no data: status 503."
    back = "FRED is back. 2 series have recovered (A, B)."
    assert told([f"{outage}\nC: Revised. (Raised on 2020-01-01.)", f"C: Revised.\n{back}"]) == {
        "A failed": 1, "B failed": 1, "A recovered": 1, "B recovered": 1, "C: Revised.": 2,
    }  # fmt: skip
