"""How the search closed in on the best schedule."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ucgna.report import style
from ucgna.report.style import house_style


@house_style()
def convergence_figure(result: xr.Dataset) -> Figure:
    """The best cost and the proved bound against time. Early values may lie off the scale."""
    title = "Convergence of cost and bound"
    seconds = np.append(result["progress_seconds"].values, result.attrs["seconds"])
    cost, bound = (
        np.append(result[f"progress_{name}"].values, result.attrs[name])
        for name in ("objective", "lower_bound")
    )
    known = np.array([v[np.isfinite(v)][-1] for v in (cost, bound) if np.isfinite(v).any()])
    if not known.size:
        return style.empty_figure(title, "The search found neither a cost nor a bound.")
    figure = style.new_figure(title)
    axes = figure.subplots()
    scale, unit = style.money_scale(np.abs(known).max())
    entries = []
    for values, label, (colour, dash) in zip(
        (cost, bound), ("Best valid schedule", "Proved lower bound"), style.SERIES, strict=False
    ):
        if not result.attrs["bid_validity"]:
            label = label.replace("valid ", "")
        if (finite := np.isfinite(values)).any():
            x, y = np.maximum.accumulate(seconds)[finite], values[finite] / scale
            news = np.flatnonzero(np.diff(y, prepend=np.inf)).tolist()
            look: Any = {"color": colour, "ls": dash, "marker": "o", "ms": 3, "markevery": news}
            entries.append((axes.step(x, y, where="post", **look)[0], label))
    # A first schedule that sheds load costs so much that it would flatten all the rest.
    values = np.concatenate([cost, bound])
    reach = max(0.1 * np.abs(known).max(), 2 * np.ptp(known))
    near = values[np.abs(values - known.mean()) <= reach]
    room = max(0.12 * np.ptp(near), 1e-3 * np.abs(known).max(), 0.01)
    axes.set_ylim((near.min() - room) / scale, (near.max() + room) / scale)
    axes.set_xlim(0, 1.03 * max(seconds.max(), 0.01))
    axes.set_xlabel("Time (s)")
    if np.isfinite(result.attrs["gap"]):
        axes.set_title(f"Final gap {result.attrs['gap']:.3%}")
    style.value_axis(axes, f"Objective ({unit})", from_zero=False)
    style.legend_below(figure, entries)
    return figure
