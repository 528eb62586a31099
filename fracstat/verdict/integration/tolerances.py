"""How finely the integrals are worked out. None of this is a belief about a series.

Margins are in log units of posterior mass. The kernels keep their own, since numba's cache would
miss a change here.
"""

# What lies this far below the best is not refined.
MARGIN = 6.0

# The cells of d have this width, which halves whenever T passes the second number times 1, 4, 16…
CELL_WIDTH, NOBS_FOR_NARROWER_CELLS = 0.05, 1200
# A band of d is first visited at steps of this size, and one visit stands for this many cells.
COARSE_STEP, CELLS_OF_A_VISIT = 0.3, 3
# Between two visits the log likelihood can rise by this times T times the gap squared, at most.
CURVATURE = 0.2
# A band is bisected if it is this near the best, or if it could rise by the second number.
NEAR_THE_BEST, WORTHWHILE_RISE = 3.0, 2.0

# The step in arcsin θ is the first number over √T, within the two limits.
MA_STEP, MA_STEP_LIMITS = 2.4, (0.05, 0.14)

# A second break is tried while the first is within this of the best explanation.
SECOND_BREAK_MARGIN = 9.0
# A later one is tried within MARGIN, unless the last one lost more than this.
LARGEST_LOSS = 1.5
# Breaks hide each other, so under short memory this many are tried while others may remain: when
# the AR terms sum to more than the second number, or another band leads by less than the third.
HIDDEN_SHIFTS, HIDDEN_KINKS = 4, 2
SUSPECT_AR_SUM, SUSPECT_LEAD = 0.6, 27.0
# Dates within this of the best are tried in the adjacent bands too, at a d within the second.
LENDING_MARGIN, LENDING_REACH = 4.0, 0.2
# A date with this share of the best one's probability is not weighed by the size of its shift.
NEGLIGIBLE_DATE = 1e-4
# Each break is moved to its best date at most this often.
MOST_SWEEPS = 6
# Least-squares dates are sought with the series clipped at this many standard deviations.
CLIPPED_AT = 4.0
