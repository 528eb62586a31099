"""Ask the real FRED and Yahoo for values that are on record: make live-check"""

import sys

from fracstat_tasks.errors import EXPECTED
from fracstat_tasks.sources.fetch import fetch_with_retries
from fracstat_tasks.sources.fred import api_key
from fracstat_tasks.spec import make_spec

# A spec, a date and its value. None of these values is subject to revision.
CHECKS = [
    ({"source": "fred:DGS10"}, "1962-01-02", 4.06),
    ({"source": "yahoo:^GSPC"}, "2010-01-04", 1132.99),
    ({"source": "yahoo:^N225"}, "1965-01-05", 1257.72),
]
VINTAGE = {"source": "fred:CPIAUCSL", "vintage": "2020-01-31"}, "2019-12-01", 258.501


def main() -> int:
    failures = 0
    for options, day, expected in CHECKS + [VINTAGE] * bool(api_key()):
        try:
            found = fetch_with_retries(make_spec(options))[0].values.get(day)
            agrees = found is not None and abs(found - expected) < 0.006
            outcome = "ok" if agrees else f"{found} on {day}, not {expected}"
        except EXPECTED as error:
            outcome = str(error)
        print(f"{options['source']}: {outcome}")
        failures += outcome != "ok"
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
