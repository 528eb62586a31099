"""LM and LMW tests for joint breaks in memory, short-run dynamics and level.

H0: one ARFI(p, d) model with a constant level holds over the whole sample.

Dolado, J. J., Rachinger, H. and Velasco, C. (2020). LM tests for joint breaks in the dynamics
and level of a long-memory time series.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..breaks.search import break_grid
from ..checks import InputError, check_choice, check_count
from ..nulls.distribution import resampled
from ..result import Result
from ..series.plurals import counted
from ..series.sample import KnownBreaks, SeriesLike, as_sample
from .design import Design
from .model import PARAMETERS, columns_of
from .specification import choose_order, null_fit, stationary_version, variance_is_unstable

DIFFERENCED = "The first difference was tested, so a break in its level is one in the trend."
UNSTABLE_VARIANCE = (
    "The variance is unstable, so this test rejects too often; quote the headline test "
    "joint_break, which has a bootstrap (--bootstrap sets its draws), or in Python pass "
    "bootstrap= to joint_break_test."
)
TWO_BREAK_LMW = (
    "The dates maximise LM. In short samples the p-value errs on the large side; in Python, "
    "pass bootstrap= to joint_break_test for a resampled one."
)


def joint_break_test(
    y: SeriesLike,
    *,
    statistic: str = "lmw",
    ar: int | str = "bg",
    parameters: str | Sequence[str] | Sequence[Sequence[str]] = PARAMETERS,
    breaks: int = 1,
    at: KnownBreaks = None,
    robust: bool = False,
    trim: float = 0.15,
    bootstrap: int = 0,
    seed: int = 0,
    spacing: float = 0.15,
    difference: bool | str = "auto",
) -> Result:
    """Test H0: one ARFI(p, d) model with a constant level, against one or two breaks in it.

    Parameters
    ----------
    y
        The series: a pandas Series, or anything one-dimensional.
    statistic
        "lmw", which fits both regimes at each date, or "lm".
    ar
        The AR order, or "bg" for the Breusch-Godfrey procedure.
    parameters
        Those that may break: any of "memory", "ar" and "level". With two breaks, it may be one
        tuple for each.
    breaks
        1 or 2. The search for two is quadratic in T.
    at
        One or two known breaks, as positions or dates. By default the dates are sought.
    robust
        Let the parameters that are not tested break too. This says which parameter broke, once
        the joint test has rejected; the date is that of the joint test.
    trim
        The share of the sample at each end in which no break is sought.
    bootstrap
        The number of wild-bootstrap draws, for p-values that allow for heteroskedasticity.
    seed
        The seed of those draws.
    spacing
        The least distance between two breaks, as a share of the sample.
    difference
        Whether to test the first difference; "auto" does when d > 0.5.

    Returns
    -------
    Result
        `details` has the null's "d" and "ar", the "df", and whether there is an
        "unstable_variance". With one unknown break, "sequence" has the statistic at each of
        "positions".

    References
    ----------
    Dolado, Rachinger and Velasco (2020). LM tests for joint breaks in the dynamics and level of a
    long-memory time series.

    Examples
    --------
    >>> import numpy as np, fracstat as fs
    >>> y = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 2], [120, 80])
    >>> result = fs.joint_break_test(y)
    >>> result.rejects(), result.break_positions
    (True, (116,))
    """
    original = as_sample(y)
    check_choice("statistic", statistic, ("lmw", "lm"))
    bootstrap, seed = check_count("bootstrap", bootstrap), check_count("seed", seed)
    sample = stationary_version(original, difference)
    lost = len(original) - len(sample)
    known = () if at is None else tuple(k - lost for k in original.positions_of(at))
    if check_count("breaks", breaks, 1, 2) > len(known) > 0:
        raise InputError("breaks=2 needs two dates in at, or none.")
    count = check_count("the number of dates in at", len(known) or breaks, 1, 2)
    first, last, gap = break_grid(sample, trim, spacing, 0 if known else count)
    window = (known[0], known[0]) if len(known) == 1 else (first, last)
    lengths = np.diff([0, *known, len(sample)]) if known else [first, *[gap] * (count - 1)]
    shortest = int(min(lengths))
    order, order_notes = choose_order(sample, ar, window, shortest)
    changes = _changes(parameters, count, order)
    robust = robust and any(len(columns_of(tested, order)) < order + 2 for tested in changes)
    design = Design(statistic, changes, robust, known, window, gap, shortest)

    fit = null_fit(sample, order)
    value, null, sequence = design.measure(sample.values, fit, sample)
    residuals = null.residuals(sample.values)
    if bootstrap:
        significance = resampled(value, design.bootstrap(null, residuals, bootstrap, seed))
    else:
        significance = design.significance(value, fit, len(sample), trim)
    if robust and not known and not bootstrap:
        # Remark 12: χ² at a searched date holds only where the joint test rejects.
        joint = replace(design, changes=(PARAMETERS,) * count, robust=False)
        gate = joint.significance(
            joint.measure(sample.values, fit, sample)[0], fit, len(sample), trim
        )
        if gate["pvalue"] > significance["pvalue"]:
            significance["pvalue"], significance["pvalue_bound"] = (
                gate["pvalue"],
                gate["pvalue_bound"],
            )
    positions = tuple(position + lost for position in null.positions)
    tested = [tuple(p for p in ps if p != "ar" or order) for ps in design.changes]
    details: dict[str, Any] = {"d": fit.d + lost, "ar": fit.ar, "df": design.df(order)}
    details["unstable_variance"] = unstable = variance_is_unstable(residuals)
    if sequence is not None and not known:
        details |= {"sequence": sequence, "positions": np.arange(first, last + 1) + lost}
    caveats = {
        DIFFERENCED: lost,
        UNSTABLE_VARIANCE: unstable and not bootstrap,
        "The p-value is at least the joint test's, which must reject first.": robust
        and not known
        and not bootstrap,
        TWO_BREAK_LMW: count == 2 and statistic == "lmw" and not known and not bootstrap,
        "The dates maximise LM.": count == 2 and statistic == "lmw" and not known and bootstrap,
    }
    return Result(
        name="joint_break_test",
        **significance,
        null="no break in " + " or ".join(p for p in PARAMETERS if any(p in ps for ps in tested)),
        alternative="a break in " + ", then in ".join("/".join(ps) for ps in tested),
        nobs=len(sample),
        break_positions=positions,
        break_dates=original.dates_at(positions),
        settings={
            "statistic": statistic,
            "ar": order,
            "ar_rule": "bg" if ar == "bg" else "fixed",
            "parameters": tested[0] if count == 1 else tuple(tested),
            "n_breaks": count,
            "robust": robust,
            "differenced": bool(lost),
            **({"at": positions} if known else {"trim": trim}),
            **({"spacing": spacing} if count == 2 and not known else {}),
            **({"bootstrap": bootstrap, "seed": seed} if bootstrap else {}),
        },
        details=details,
        notes=(*(text for text, applies in caveats.items() if applies), *fit.notes, *order_notes),
    )


def _changes(
    parameters: str | Sequence[str] | Sequence[Sequence[str]], count: int, order: int
) -> tuple[tuple[str, ...], ...]:
    items = list(parameters) if isinstance(parameters, list | tuple | set) else [parameters]
    shared = not any(isinstance(item, list | tuple | set) for item in items)
    groups = (
        [items] * count if shared else [[item] if isinstance(item, str) else item for item in items]
    )
    if len(groups) != count:
        raise InputError(
            f"parameters has {counted(len(groups), 'tuple')} for {counted(count, 'break')}; "
            "give one each."
        )
    for group in groups:
        for name in group:
            check_choice("each of parameters", name, PARAMETERS)
    changes = tuple(tuple(name for name in PARAMETERS if name in group) for group in groups)
    if not all(columns_of(group, order) for group in changes):
        raise InputError(
            f"With AR order {order} there is nothing to test; add parameters or raise ar."
        )
    return changes
