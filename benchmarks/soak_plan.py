"""The soak's data, what is planted in them, and the alerts that must follow.

A round is six updates, and plants the same changes in four series of its own.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import fracstat as fs

from .harness import generator

LENGTH, ROUND, GROWS_EVERY = 150, 6, 5
# The window of the end-of-sample test.
CALM = 12
RAISES = {
    "stale": ["stale"],
    "revision": ["revision"],
    "level shift": ["revision", "verdict", "break"],
    "outlier": ["surprise", "end_of_sample"],
    "dividend": [],
}


@dataclass
class Update:
    """`kill` is the moment of a kill, "storing" or "notifying", and the series that it concerns.

    `first_to_look` is who gets there before the served monitor: "second monitor" or "hand".
    """

    changes: list[tuple[str, str]] = field(default_factory=list)
    down: set[str] = field(default_factory=set)
    webhook_down: bool = False
    kill: tuple[str, str] | None = None
    first_to_look: str | None = None


def is_yahoo(name: str) -> bool:
    return name.startswith("Y")


def calm_noise(*key: object) -> np.ndarray:
    """White noise that leaves chance no alert to raise.

    It is drawn until its verdict is clearly short memory, which a few more values cannot overturn.
    Its last values alternate, so their sum is the least unusual there can be.
    """
    rng = generator("soak", *key)
    while True:
        values = np.append(rng.standard_normal(LENGTH - CALM), np.resize([0.5, -0.5], CALM))
        if fs.diagnose(values).probabilities["short_memory"] >= 0.85:
            return values


class Plan:
    def __init__(self, rounds: int, seed: int = 0) -> None:
        self.names = [f"{letter}{i}" for i in range(rounds) for letter in "ABCY"]
        self.updates = [Update() for _ in range(ROUND * rounds)]
        self.noise = {name: calm_noise(seed, name) for name in self.names}
        for i in range(rounds):
            _, first, second, third, fourth, fifth = self.updates[ROUND * i : ROUND * (i + 1)]
            a, b, c, y = self.names[4 * i : 4 * i + 4]
            first.changes = [(a, "revision"), (y, "dividend")]
            second.changes = [(c, "level shift")]
            third.changes = [(a, "revision")]
            fourth.changes = [(y, "dividend"), (y, "revision")]
            fifth.changes = [(a, "outlier")]
            first.down, second.down, fourth.down = {b, c}, {b, y}, {b, c}
            second.first_to_look, fifth.first_to_look = "second monitor", "hand"
            first.webhook_down = second.webhook_down = True
            if i == rounds // 4:
                third.kill = "storing", a
            if i == 3 * rounds // 4:
                fourth.kill = "notifying", y
        self.stale = self.names[1]
        self.updates[0].changes = [(self.stale, "stale")]

    def watchlist(self, without: str | None = None) -> str:
        """The data are years old, so only the series without `stale_after` is stale."""
        return "\n".join(
            f'[[series]]\nname = "{name}"\nbootstrap = 19\n'
            + f'source = "{"yahoo" if is_yahoo(name) else "fred"}:{name}"\n'
            + 'transform = ["returns"]\n' * is_yahoo(name)
            + "stale_after = 99999\n" * (name != self.stale)
            for name in self.names
            if name != without
        )

    def values(self, name: str, number: int) -> pd.Series:
        """What the source holds at an update: monthly values, or daily adjusted prices."""
        values, scale, corrections = self.noise[name].copy(), 1.0, []
        for now, update in enumerate(self.updates[: number + 1]):
            if now and (now + self.names.index(name)) % GROWS_EVERY == 0:
                values = np.append(values, -0.5 * np.sign(values[-1]))
            for change in (change for series, change in update.changes if series == name):
                if change == "revision":
                    corrections.append(20 + 3 * now)
                elif change == "level shift":
                    values[: LENGTH // 2] -= 5
                elif change == "outlier":
                    values = np.append(values, 20.0)
                elif change == "dividend":
                    scale *= 0.99
        if not is_yahoo(name):
            values[corrections] += 0.1
            return pd.Series(values, pd.date_range("2005", periods=len(values), freq="MS"))
        prices = 100 * scale * np.exp(np.append(0, values).cumsum() / 100)
        prices[corrections] *= 1.001
        prices *= 1 + generator("jitter", name, number).uniform(-3e-7, 3e-7, len(prices))
        return pd.Series(prices, pd.bdate_range("2018", periods=len(prices)))

    def expected(self, number: int) -> Counter[tuple[str, str]]:
        """The series and kind of each alert that an update must raise. An outage alerts once."""
        update = self.updates[number]
        outages = update.down - (self.updates[number - 1].down if number else set())
        planted = [(name, kind) for name, change in update.changes for kind in RAISES[change]]
        return Counter(planted + [(name, "failing") for name in outages])
