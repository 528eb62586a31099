"""The monitor: `step` turns a series' state and a look into alerts, and `kinds` has their rules."""
