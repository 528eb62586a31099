import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fracstat as fs
from fracstat_tasks import load


@pytest.fixture
def ax():
    return Figure().subplots()


def lines(ax):
    """By label, once the figure has been drawn."""
    ax.figure.savefig(io.BytesIO(), dpi=30)
    return {line.get_label(): line for line in ax.lines}


def test_a_verdict_draws_the_series_its_mean_its_break_and_its_forecast(ax):
    nile = load("sample:nile").rename(r"$\notacommand$")
    verdict = fs.diagnose(nile)
    assert verdict.plot(ax, horizon=7) is ax
    drawn, forecast = lines(ax), verdict.forecast(7)
    assert ax.lines[0].get_ydata() == pytest.approx(nile.to_numpy())
    assert drawn["break"].get_xdata()[0] == pd.Timestamp("1898")
    assert list(drawn["mean"].get_ydata()) == [value for _, value in verdict.mean_path]
    assert list(drawn["forecast"].get_xdata()[1:]) == list(forecast.index)
    assert drawn["forecast"].get_ydata()[1:] == pytest.approx(forecast["forecast"].to_numpy())
    assert ax.collections[1].get_paths()[0].vertices[:, 1].min() == pytest.approx(
        forecast["lower"].min()
    )
    assert ax.get_ylabel() == nile.name


@pytest.mark.parametrize("drift", [0, 1])
def test_no_mean_is_drawn_through_a_random_walk(ax, rng, drift):
    verdict = fs.diagnose(np.cumsum(drift + rng.standard_normal(400)))
    assert verdict.label == "unit_root"
    assert "mean" not in lines(verdict.plot(ax))


def test_a_forecast_follows_dates_without_a_calendar(ax, rng):
    days = pd.Timestamp("1990") + pd.to_timedelta(rng.integers(9, 25, 120).cumsum(), "D")
    fs.diagnose(pd.Series(rng.standard_normal(120), days)).plot(ax, 5)
    assert (lines(ax)["forecast"].get_xdata()[1:] > days[-1]).all()


def test_a_search_draws_the_means_of_the_selected_fit(ax, rng):
    y = rng.standard_normal(200) + np.repeat([0, 9], [80, 120])
    mean = lines(fs.find_breaks(y).plot(ax, "bic"))["mean"]
    assert list(mean.get_xdata()) == [1, 80, 81, 200]
    assert mean.get_ydata() == pytest.approx(np.repeat([y[:80].mean(), y[80:].mean()], 2))


def test_matplotlib_is_needed_only_for_a_plot():
    program = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "import fracstat as fs, numpy as np\n"
        "verdict = fs.diagnose(np.random.default_rng(0).standard_normal(50))\n"
        "print(verdict); verdict.plot()"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "Memory" in done.stdout
    assert "Plots need matplotlib. Install fracstat with its extra `plot`" in done.stderr
