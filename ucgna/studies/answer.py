"""What gas awareness costs and what it avoids, in one sentence."""

from math import isnan

import xarray as xr


def answer(accounts: xr.Dataset, joint_is_valid: bool) -> str:
    aware, joint, sequential = (accounts.sel(design=d) for d in ("aware", "joint", "sequential"))
    if not _cleared(aware):
        return "No valid schedule was found, so the cost of gas awareness is not known."
    if not _cleared(joint):
        first = "Joint clearing found no schedule to compare gas awareness with"
    elif joint_is_valid:
        # The two differ only by their gaps: the joint schedule is itself a gas-aware one.
        first = "Gas awareness costs nothing against joint clearing, whose bids are all valid"
    else:
        first = f"Against joint clearing, gas awareness {_against(aware, joint)}"
    if not _cleared(sequential):
        return f"{first}; sequential clearing found no schedule."
    return f"{first}; against sequential clearing, it {_against(aware, sequential)}."


def _cleared(design: xr.Dataset) -> bool:
    return not isnan(design["objective"].item())


def _against(aware: xr.Dataset, other: xr.Dataset) -> str:
    base = other["objective"].item()
    extra = aware["objective"].item() - base
    share = f" ({abs(extra / base):.1%})" if base else ""
    if abs(extra) < 0.5:
        cost = "leaves the objective as it is"
    else:
        cost = f"{'raises' if extra > 0 else 'lowers'} the objective by ${abs(extra):,.0f}{share}"
    hours = other["invalid_hours"].item()
    if not hours:
        return f"{cost} and has no losses to avoid"
    return (
        f"{cost} and avoids ${other['losses'].item():,.0f} of losses "
        f"in {hours:,g} unit-hour{'' if hours == 1 else 's'} of invalid bids"
    )
