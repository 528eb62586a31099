"""The kinds of alert, in the order in which a look seeks them."""

from . import breaks, end_of_sample, failing, revision, stale, surprise, verdict

KINDS = {
    module.KIND.name: module.KIND
    for module in (revision, surprise, end_of_sample, verdict, breaks, failing, stale)
}
