"""Bland-Altman plots as a picture file, with no window."""

from __future__ import annotations

from pathlib import Path

from myomark.analysis.agreement.summary import Agreement
from myomark.files.atomic import replacing
from myomark.model.errors import WriteError

SUFFIXES = (".png", ".svg", ".pdf")


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise WriteError(f"{path}: a plot's name must end in one of {', '.join(SUFFIXES)}.")


def write_plot(path: Path, agreement: Agreement, first: str, second: str) -> None:
    """A panel each for onset, offset and duration."""
    from matplotlib.figure import Figure

    check_plot_path(path)
    figure = Figure(figsize=(13, 4.2), layout="constrained")
    figure.suptitle(f"{second} against {first}: {len(agreement.matches)} matched bursts", parse_math=False)
    for axes, found in zip(figure.subplots(1, 3), agreement.differences.values(), strict=True):
        means, title = found.plotted()
        axes.axhline(0, color="0.85", linewidth=1)
        axes.scatter(means, found.differences_ms, s=16, color="#0072b2", alpha=0.7, linewidths=0, zorder=3)
        if found.limits:
            low, high = found.limits.limits
            axes.axhline(found.limits.bias, color="#d55e00", label=f"Mean {found.limits.bias:+z.1f} ms")
            axes.axhline(low, color="0.35", linestyle="--", label=f"Limits {low:+z.1f} to {high:+z.1f} ms")
            axes.axhline(high, color="0.35", linestyle="--")
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
        axes.set_xlabel(title)
        axes.set_ylabel(f"Difference in {found.quantity} (ms)")
        axes.spines[["top", "right"]].set_visible(False)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=150)
