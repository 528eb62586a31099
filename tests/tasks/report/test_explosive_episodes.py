from benchmarks.explosive import bubble
from fracstat_tasks.report.build import build_reports
from fracstat_tasks.report.contents.findings import Findings
from fracstat_tasks.report.figures import verdict_figures
from fracstat_tasks.report.svg.chart import Chart
from fracstat_tasks.store.folder import Store
from tests.support.steps import dated, run, save


def test_a_page_marks_the_episodes_only_if_the_test_rejects(tmp_path, rng):
    store = Store(tmp_path)
    series = {"bubble": bubble(rng, 200, 1.06, 0.4, 0.6), "noise": rng.standard_normal(200)}
    for name, y in series.items():
        run(store, save(tmp_path / f"{name}.csv", dated(y)), name=name)
    build_reports(store)
    for name, y in series.items():
        findings, chart = Findings(store.record(store.current(name))), Chart()
        verdict_figures.series(chart, dated(y), findings)
        page = (tmp_path / "reports" / "series" / f"{findings.slug}.html").read_text("utf-8")
        assert (">explosive<" in chart.svg()) == ("In a red stretch" in page) == (name == "bubble")
        assert any(last == 120 for _, last in findings.explosive_episodes) == (name == "bubble")
