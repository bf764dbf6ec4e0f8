"""Currents in words, at three lengths: in full, in brief, and as bare figures."""

from functools import lru_cache

from ..chip import Chip
from ..drive import ASSUMED, Drive
from ..units import format_current, format_duration
from .rows import has_row_per_output

MYPY = False
if MYPY:
    from collections.abc import Sequence

    Texts = tuple[str, str, str]

# No label that is wider than this many chips could be read.
MOST_CHIPS = 8


@lru_cache(maxsize=1024)
def drive_texts(drive: Drive) -> "Texts":
    if drive.mA is None:
        return "unknown", "unknown", "?"
    full, brief, figure = drive.describe(), format_current(drive.mA), "{:.3g}".format(drive.mA)
    if drive.pattern is not None:
        brief, figure = brief + " / " + format_duration(drive.pattern.period_s), "~" + figure
    if drive.basis == ASSUMED:
        return full + ", assumed", brief + "*", figure + "*"
    return full, brief, figure


@lru_cache(maxsize=1024)
def chip_texts(chip: Chip, drives: "tuple[Drive | None, ...]") -> "Texts":
    """For those outputs of one chip that have a drive."""
    named = [(chip.outputs[index].name, drive_texts(drive)) for index, drive in enumerate(drives) if drive]
    # An output without a drive keeps its place, so that no range of names reaches across it.
    full = _grouped(
        [(each.name, drive_texts(drive)[0] if drive else "") for each, drive in zip(chip.outputs, drives)]
    )
    if has_row_per_output(chip):
        brief = _grouped([(name, texts[1]) for name, texts in named])
        return full, brief, "/".join(texts[2] for _, texts in named)
    lamps = "".join("?" if not drive or drive.mA is None else "●" if drive.mA else "○" for drive in drives)
    lit = {drive_texts(drive)[1] for drive in drives if drive and drive.mA}
    return full, lamps + " " + lit.pop() if len(lit) == 1 else lamps, lamps


def chain_texts(chips: "Sequence[tuple[str, Texts]]", more: bool = False) -> "Texts":
    """Several chips side by side, each under its name."""
    if len(chips) == 1 and not chips[0][0]:
        return chips[0][1]
    tail = ["…"] if more else []
    return (
        " | ".join(["{}: {}".format(name, texts[0]) for name, texts in chips] + tail),
        " | ".join([texts[1] for _, texts in chips] + tail),
        "|".join([texts[2] for _, texts in chips] + tail),
    )


def _grouped(named: "Sequence[tuple[str, str]]") -> str:
    """Such as "QA–QC, QF 6 mA; QD, QE 0 mA"."""
    texts = [text for _, text in named]
    groups = []
    for text in sorted(set(texts) - {""}, key=texts.index):
        runs = []  # type: list[list[str]]
        for index, (name, own) in enumerate(named):
            if own == text:
                if index == 0 or texts[index - 1] != text:
                    runs.append([])
                runs[-1].append(name)
        names = ", ".join(run[0] + "–" + run[-1] if run[2:] else ", ".join(run) for run in runs)
        groups.append(names + " " + text)
    return "; ".join(groups)
