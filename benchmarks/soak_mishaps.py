"""The soak's bad data and missed looks. After each, a real shock must still reach the webhook."""

from pathlib import Path

import numpy as np
import pandas as pd

from .soak_faults import Faults
from .soak_plan import LENGTH, calm_noise


class Mishaps:
    """Each has a series of its own, in a file. It returns what went wrong."""

    def __init__(self, faults: Faults) -> None:
        self.faults = faults

    def mistyped_value(self) -> list[str]:
        values, path = self._watch("typo")
        problems = self._look(path, values[:LENGTH])
        typo = values[: LENGTH + 1].copy()
        typo.iloc[-1] = 50
        values.iloc[LENGTH + 7] = 25
        return [
            *problems,
            *self._look(path, typo, "typo: Surprise, up"),
            *self._look(path, values[: LENGTH + 2], "typo: Withdrawn"),
            *self._look(path, values[: LENGTH + 8], "typo: Surprise, up"),
        ]

    def half_written_file(self) -> list[str]:
        """It ends in the middle of a number, before an old shock."""
        values, path = self._watch("half")
        values.iloc[[120, LENGTH + 5]] = -10, -40
        problems = self._look(path, values[:LENGTH])
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join(lines[:90])[:-8])
        return [
            *problems,
            *self.faults.run("COMPLETED", "withdrawn from the end"),
            *self._look(path, values[: LENGTH + 1], "half: Withdrawn"),
            *self._no_surprise(),
            *self._look(path, values[: LENGTH + 6], "half: Surprise, down"),
        ]

    def missed_looks(self) -> list[str]:
        """Two shocks lie 16 months apart, and the first is seen 9 months late."""
        values, path = self._watch("missed")
        values.iloc[[LENGTH + 2, LENGTH + 18]] = 20
        return [
            *self._look(path, values[:LENGTH]),
            *self._look(path, values[: LENGTH + 12], "missed: Surprise, up"),
            *self._look(path, values[: LENGTH + 19], "missed: Surprise, up"),
        ]

    def _watch(self, name: str) -> tuple[pd.Series, Path]:
        watchlist = self.faults.watchlist
        entry = f'name = "{name}"\nsource = "{name}.csv"\nbootstrap = 19\nstale_after = 99999\n'
        watchlist.write_text(f"{watchlist.read_text()}\n[[series]]\n{entry}")
        values = np.append(calm_noise(name), np.resize([0.5, -0.5], 20))
        dates = pd.date_range("2005", periods=len(values), freq="MS")
        return pd.Series(values, dates, name="value"), watchlist.with_name(f"{name}.csv")

    def _look(self, path: Path, values: pd.Series, told: str | None = None) -> list[str]:
        values.to_csv(path, index_label="date")
        return self.faults.run("COMPLETED", told)

    def _no_surprise(self) -> list[str]:
        return [f"sent {text}" for text in self.faults.webhook.messages() if "Surprise" in text]
