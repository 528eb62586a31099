from benchmarks import live_check
from tests.support.services import chart
from tests.support.steps import dated


def test_the_live_check_tells_right_from_wrong(service, capsys):
    service.series["DGS10"] = dated([4.06, 4.03], "1962-01-02", "D")
    service.charts["^GSPC"] = chart(dated([2 * 1132.99, 5.0], "2010-01-04", "D"))
    service.charts["^N225"] = chart(dated([2.0, 4.0], "1965-01-05", "D"), "Asia/Tokyo")
    assert live_check.main() == 1
    assert capsys.readouterr().out.splitlines() == [
        "fred:DGS10: ok",
        "yahoo:^GSPC: ok",
        "yahoo:^N225: 1.0 on 1965-01-05, not 1257.72",
    ]
