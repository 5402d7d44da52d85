"""The wall time of the whole command."""

import time

# Until this module loads the process does little but compute, so its CPU time dates its start.
_STARTED = time.monotonic() - time.process_time()

_WRITING_S = 1.0
_WRITING_SHARE = 0.1
_LEAST_SEARCH_S = 0.1


def elapsed_s() -> float:
    return time.monotonic() - _STARTED


def left_for_search_s(time_limit_s: float) -> float:
    """What remains of the limit, less the time that writing the result will take."""
    writing_s = min(_WRITING_S, _WRITING_SHARE * time_limit_s)
    return max(time_limit_s - elapsed_s() - writing_s, _LEAST_SEARCH_S)
