"""Where a series' values lie in time, in a way that holds from one look to the next."""

from datetime import date

import numpy as np

from fracstat.series.calendars import frequency_of, is_dated

from ..interfaces import Series

DAYS_A_YEAR = 365.25
_EPOCH = date(1970, 1, 1).toordinal()


class Timeline:
    """A moment is a day's ordinal. Without dates it is a position, plus the `offset` by which the
    source has since renumbered its values.

    `year` is the length in moments that the alerts' rules call a year. Yearly data need longer to
    show anything, so it has at least four periods.
    """

    def __init__(self, values: Series, offset: int = 0) -> None:
        self.frequency, self.offset, self.is_dated = frequency_of(values), offset, is_dated(values)
        if self.is_dated:
            self._moments = values.index.to_numpy().astype("datetime64[D]").astype(int) + _EPOCH
            step = (self.end - self.moment(1)) / max(len(values) - 1, 1)
            months = self.frequency.months
            self.year = max(DAYS_A_YEAR, 4 * (DAYS_A_YEAR * months / 12 if months else step))
        else:
            self._moments = values.index.to_numpy() + offset
            self.year = self.frequency.window

    def __len__(self) -> int:
        return len(self._moments)

    @property
    def end(self) -> int:
        return self.moment(len(self))

    def moment(self, number: int) -> int:
        """That of the value with this number, from 1."""
        return int(self._moments[number - 1])

    def count_through(self, moment: float) -> int:
        """How many values there are up to a moment, which is the number of the value at it."""
        return int(np.searchsorted(self._moments, self._period_around(moment)[1], "right"))

    def reaches(self, moment: float) -> bool:
        return self.end >= self._period_around(moment)[0]

    def _period_around(self, moment: float) -> tuple[float, float]:
        """A source may change from dating a month by its first day to dating it by its last."""
        if not (months := self.frequency.months):
            return moment, moment
        month = np.datetime64(int(moment) - _EPOCH, "D").astype("datetime64[M]").astype(int)
        bounds = (month // months + np.arange(2)) * months
        first, after = bounds.astype("datetime64[M]").astype("datetime64[D]").astype(int) + _EPOCH
        return first, after - 1


def moment_of(label: object) -> int | None:
    """That of an entry of a dated index, or of a day; None for a position."""
    return label.toordinal() if isinstance(label, date) else None
