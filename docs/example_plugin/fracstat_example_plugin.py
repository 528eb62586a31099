"""A source, a transform and a test for fracstat."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import fracstat as fs
from fracstat_tasks.interfaces import Request, Series, Source, Step, Transform


def noise(request: Request) -> Series:
    if not request.id.isdecimal():
        raise fs.InputError(f"{request.id!r} is no seed; write noise:1.")
    dates = pd.date_range("2000-01", periods=240, freq="MS")
    return pd.Series(np.random.default_rng(int(request.id)).standard_normal(240), dates)


def clip(series: Series, step: Step) -> Series:
    reach = float(step.argument) * series.std()
    return series.clip(series.mean() - reach, series.mean() + reach)


def ljung_box(y: np.ndarray, lags: int) -> fs.Result:
    x, n = y - y.mean(), len(y)
    q = n * (n + 2) * sum((x[j:] @ x[:-j] / (x @ x)) ** 2 / (n - j) for j in range(1, lags + 1))
    return fs.Result(
        name="ljung_box",
        statistic=q,
        pvalue=stats.chi2.sf(q, lags),
        null="white noise",
        alternative="serial correlation",
        nobs=n,
        settings={"lags": lags},
    )


SOURCE = Source("noise", noise, "seeded white noise, such as noise:1")
TRANSFORM = Transform("clip", clip, "limits values to so many standard deviations", float)
TEST = fs.BatteryTest(
    "ljung_box",
    lambda context: [partial(ljung_box, np.asarray(context.y), lags=lags) for lags in (6, 12)],
    "Rejection: the series is serially correlated.",
)
