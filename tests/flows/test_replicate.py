import pandas as pd

from fracstat_tasks.replication.cells import Cell
from fracstat_tasks.replication.presentation import summary
from fracstat_tasks.report.documents import markdown
from tests.support.commands import ROOT
from tests.support.services import chart


def stored(tmp_path):
    return pd.read_parquet(tmp_path / "data" / "replication.parquet")


def test_from_files_gives_what_the_docs_say(fracstat, prefect, reference, tmp_path):
    assert "1.17 ≠ 1.37" in fracstat("replicate", "--from-files", reference / "series").stdout
    cells = stored(tmp_path)
    assert set(cells[cells["table"].str.contains("inflation")]["status"]) == {"matches"}
    rows = cells.astype(object).where(cells.notna(), None).to_dict("records")
    assert (
        markdown.table(summary([Cell(**row) for row in rows]))
        in (ROOT / "docs" / "replication.md").read_text()
    )


def test_from_the_services_a_missing_series_stops_no_other(
    fracstat, prefect, service, fred_key, real, tmp_path
):
    service.charts["BTC-USD"] = chart(real("btc_usd"), "UTC")
    service.series["USACPIALLMINMEI"] = real("cpi_oecd_us")
    assert "Error: VIX: Yahoo has no symbol ^VIX" in fracstat("replicate", status=1).stderr
    asked = {
        query["series_id"]: query.get("realtime_end")
        for _, query in service.requests
        if "series_id" in query
    }
    assert asked["CPIAUCSL"] == asked["GDPC1"] == "2020-02-29"
    cells = stored(tmp_path)
    assert cells[cells["table"].str.contains("Table 1")]["status"].value_counts()["matches"] == 35
    assert cells["table"].str.contains("log CPI").any()
