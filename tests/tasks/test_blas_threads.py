from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import fracstat as fs
from tests.support.steps import dated, look_at, save


@pytest.mark.slow
def test_rows_do_not_depend_on_the_blas_threads_and_the_users_number_comes_back(rng, tmp_path):
    path = save(tmp_path / "x.csv", dated(fs.simulate.arfima(rng, 1500, 0.3), freq="D"))
    with threadpool_limits(1, "blas"):
        expected = look_at(path).record
    with threadpool_limits(3, "blas"), ThreadPoolExecutor(2) as threads:
        for look in list(threads.map(look_at, [path, path])):
            differing = [name for name, rows in look.record.items() if rows != expected[name]]
            assert differing == ["analyses"], "only its created_at may differ"
        assert {
            pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"
        } == {3}
