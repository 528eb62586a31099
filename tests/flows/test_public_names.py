import re
from importlib import import_module
from inspect import signature

import fracstat
from tests.support.commands import ROOT

RELEASED = """Analysis analyse ArfiFit BatteryTest BreakFit BreakSearch break_intervals Context
differencing_test end_of_sample_test exact_local_whittle find_breaks find_joint_breaks
find_persistence_change fit_arfi fracdiff InputError JointBreaks joint_break_test local_whittle
MemoryEstimate memory_test modified_local_whittle PersistenceChange persistence_test qu_test Result
sample_split_test Settings simulate Skipped stationarity_test trend_memory_test unit_root_test
Verdict"""
ADDED = """ArfimaFit diagnose fit_arfima headline_test log_periodogram mean_break_test
memory_change_test MinimumD minimum_d noise_robust_whittle rolling_memory sup_f_test
forecast surprise_test explosive_test"""
FLOWS = {
    "analyse": "targets options data_dir",
    "monitor": "targets options data_dir notify",
    "backfill": "targets first last every vintages options data_dir workers",
    "replicate": "from_files data_dir",
}


def test_the_library_offers_these_names_and_no_others():
    assert sorted(fracstat.__all__) == sorted(f"{RELEASED} {ADDED}".split())
    assert all(getattr(fracstat, name) for name in fracstat.__all__)


def test_the_names_that_the_manual_calls_public_exist():
    text = (ROOT / "docs" / "architecture.md").read_text()
    rows = re.findall(r"^\| `(fracstat_\w+\.\w+)` \| (.*) \|$", text, re.MULTILINE)
    assert len(rows) == 10
    for module, names in rows:
        assert {*re.findall(r"`(\w+)`", names)} <= {*dir(import_module(module))}, module


def test_the_flows_keep_the_order_of_their_released_arguments():
    for name, released in FLOWS.items():
        flow = getattr(import_module(f"fracstat_flows.{name}"), f"{name}_flow")
        assert " ".join(signature(flow.fn).parameters).startswith(released)
