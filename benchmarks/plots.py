"""The figures of the evaluation."""

from collections.abc import Mapping
from pathlib import Path
from statistics import linear_regression

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ualign_cli import Result

STYLES = {
    "unfold-cost": ("#d55e00", "s"),
    "unfold": ("#0072b2", "o"),
    "astar": ("#009e73", "^"),
    "auto": ("#555555", "D"),
}
COST_RANGES = ((0, 0), (1, 2), (3, 5), (6, 10), (11, 20), (21, 999))

RunsByModel = Mapping[str, Mapping[str, list[Result]]]


def _save(figure: Figure, path: Path) -> None:
    key = [Patch(color=colour, label=name) for name, (colour, _) in STYLES.items()]
    figure.legend(handles=key, loc="outside upper center", ncols=len(key), frameon=False)
    figure.savefig(path, dpi=90)


def time_against_noise(times: Mapping[tuple[int, int, str], float], path: Path) -> None:
    """`times` are by (parallelism, noise, algorithm). The lines are least-squares fits, bent by the log scale."""
    levels, noises = (sorted({key[i] for key in times}) for i in (0, 1))
    figure = Figure((12, 6), layout="constrained")
    for level, axes in zip(levels, figure.subplots(2, 4, sharex=True, sharey=True).flat, strict=True):
        for name, (colour, marker) in STYLES.items():
            means = [times[level, noise, name] for noise in noises]
            slope, intercept = linear_regression(noises, means)
            fitted = [noise for noise in range(noises[-1] + 1) if intercept + slope * noise > min(means) / 2]
            axes.scatter(noises, means, color=colour, marker=marker, s=18)
            axes.plot(fitted, [intercept + slope * noise for noise in fitted], color=colour, linewidth=1)
        axes.set(title=f"{level}% parallelism", yscale="log")
    figure.supxlabel("noise (%)")
    figure.supylabel("mean time per trace (ms)")
    _save(figure, path)


def time_against_cost(runs: RunsByModel, path: Path) -> None:
    """A variant that timed out is drawn at its true cost, with the time that it took."""
    figure = Figure((12, 4.5), layout="constrained")
    for (title, results), axes in zip(runs.items(), figure.subplots(1, len(runs), sharey=True), strict=True):
        costs = [result.cost for result in results["auto"]]
        ranges = [(low, high) for low, high in COST_RANGES if any(low <= cost <= high for cost in costs)]
        for shift, (name, (colour, _)) in enumerate(STYLES.items()):
            timed = list(zip(costs, (1000 * result.stats["seconds"] for result in results[name]), strict=True))
            boxes = [[time for cost, time in timed if low <= cost <= high] for low, high in ranges]
            look = {
                "boxprops": {"facecolor": colour},
                "medianprops": {"color": "white"},
                "flierprops": {"markersize": 1.5},
            }
            axes.boxplot(
                boxes, positions=[5 * i + shift for i in range(len(boxes))], widths=0.8, patch_artist=True, **look
            )
        names = [f"{low}" if low == high else f"{low} to {high}" if high < 999 else f"{low}+" for low, high in ranges]
        axes.set_xticks([5 * i + 1.5 for i in range(len(ranges))], names)
        axes.set(title=f"BPIC 2012, {title}", yscale="log", xlabel="deviation cost")
    figure.supylabel("time per variant (ms)")
    _save(figure, path)


def share_aligned(runs: RunsByModel, path: Path) -> None:
    figure = Figure((12, 3.5), layout="constrained")
    for (title, results), axes in zip(runs.items(), figure.subplots(1, len(runs), sharey=True), strict=True):
        shares = [100 * sum(r.decided for r in results[name]) / len(results[name]) for name in STYLES]
        totals = [sum(r.stats["seconds"] for r in results[name]) for name in STYLES]
        bars = axes.bar(list(STYLES), shares, color=[colour for colour, _ in STYLES.values()])
        axes.bar_label(bars, [f"{share:.1f}% in {total:.1f} s" for share, total in zip(shares, totals, strict=True)])
        axes.set(title=f"BPIC 2012, {title}", ylim=(0, 112))
    figure.supylabel("variants aligned (%)")
    _save(figure, path)
