"""A change in persistence: I(0) on one side of a date and I(1) on the other."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats
from . import priors
from .model import Dynamics, Model
from .recursions import add_change_dates

DIRECTIONS = ("to_i1", "to_i0")
# A shorter regime cannot show a unit root, and a walk that short passes for a level shift.
# Where `trim` admits one, its prior falls with this power of its length.
CHANGE_TRIM, TAPER = 0.15, 4
_AR = {0: 0.35, 0.15: 0.12, 0.3: 0.12, 0.45: 0.12, 0.6: 0.09, 0.72: 0.07}
_NEGATIVE_AR = {-0.2: 0.09, -0.4: 0.04}
_MA = {0: 0.6, -0.25: 0.12, 0.25: 0.12, -0.5: 0.08, 0.5: 0.08}
# Noise that goes on under the walk gives the I(1) regime an MA term of its own.
_NOISE = {-0.3: 0.06, -0.48: 0.06, -0.6: 0.05, -0.7: 0.03}
SHORT_RUN = np.array(
    [
        (phi, theta, extra, math.log(mass * ar_mass))
        for phi, ar_mass in (_AR | _NEGATIVE_AR).items()
        for theta, extra, mass in (
            *((theta, 0, 0.8 * mass) for theta, mass in _MA.items()),
            *((0, extra, mass) for extra, mass in _NOISE.items()),
        )
    ]
)
# An I(0) regime that comes second has its level somewhere in the range of the walk.
LEVEL_SD = np.array([priors.LEVEL_SD, 1.5])


@dataclass(frozen=True, eq=False)
class Change:
    """`dates` is the position's posterior, from `first` on. `dynamics` is the last regime's."""

    direction: str
    log_mass: float
    first: int
    dates: Floats
    level: float
    dynamics: Dynamics


def changes(model: Model, first: int, last: int) -> list[Change]:
    """One for each direction."""
    count = last - first + 1
    values, about = np.empty((2, count)), np.zeros((2, count, 2))
    add_change_dates(model.x, model.weights, model.tilt, SHORT_RUN, first, LEVEL_SD, values, about)
    positions = np.arange(first, last + 1)
    shorter = np.minimum(positions, model.nobs - positions) / math.floor(CHANGE_TRIM * model.nobs)
    prior = np.minimum(shorter, 1) ** TAPER
    values += np.log(prior / prior.sum())
    found = []
    for direction, profile, details in zip(DIRECTIONS, values, about, strict=True):
        total, (level, row) = np.logaddexp.reduce(profile), details[profile.argmax()]
        phi, theta, extra, _ = SHORT_RUN[int(row)].tolist()
        walks = direction == "to_i1"
        dynamics = Dynamics(float(walks), theta + extra * walks, phi, 0.0)
        log_mass = float(total) + math.log(priors.CHANGE / 2)
        found.append(Change(direction, log_mass, first, np.exp(profile - total), level, dynamics))
    return found
