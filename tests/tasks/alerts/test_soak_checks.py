import shutil
from datetime import UTC, datetime

from benchmarks.soak_checks import differences
from fracstat_tasks.alerts.raising import monitor_look
from fracstat_tasks.store.folder import Store
from tests.support.steps import dated, look_at, save


def test_the_soak_overlooks_a_repeated_look_but_not_a_repeated_alert_or_a_lost_table(tmp_path, rng):
    # Old data, so the look raises an alert.
    look = look_at(save(tmp_path / "x.csv", dated(rng.standard_normal(100))), bootstrap=0)
    one, other = Store(tmp_path / "one"), Store(tmp_path / "other")
    for store in (one, other, other):
        monitor_look(store, look, [])
    assert list(differences(one, other)) == []

    alert = other.rows("alerts")[0] | {"alert_id": "again", "created_at": datetime.now(UTC)}
    other.log("alerts", look.spec.series, [alert])
    shutil.rmtree(other.root / "results" / "estimates")
    lost, repeated = differences(one, other)
    assert lost.startswith("estimates: ") and "missing" in lost
    assert repeated.startswith("alerts: 1 extra")
