"""Planting shocks, and reading the rows of the alerts that they raise."""

import numpy as np


def moved(series, start, stop, size):
    return series + size * ((np.arange(len(series)) >= start) & (np.arange(len(series)) < stop))


def is_sent(alert):
    return alert["episode"] == alert["alert_id"] or alert.get("stage") == "worse"


def sent(alerts):
    return [(alert["kind"], alert["direction"]) for alert in alerts if is_sent(alert)]


def standing(alerts):
    """Without the withdrawals, and what they took back."""
    withdrawn = {key for alert in alerts for key in alert.get("withdraws") or ()}
    return [a for a in alerts if a["alert_id"] not in withdrawn and not a.get("withdraws")]
