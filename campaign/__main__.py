"""Runs the whole campaign and prints its table.

The exit code is 1 if a fault passes or a healthy capture fails.
"""

import sys
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import click

from campaign.faults.clocked import NO_CLOCK
from campaign.sources import sources
from campaign.trials import WAYS, Trial, trials

# What a worker sends back: the fault, the bus, the line to print, and the counts of the table's columns.
_Score = tuple[str, str, str, tuple[bool, ...]]


def _scores(job: tuple[int, int], ways: int, only: str) -> list[_Score]:
    source = sources()[job[0]]
    done = list(trials(source, job[1], ways if source.origin == "drawn" else min(ways, 2), only))
    found = {each.way for each in done if each.fault is None and each.is_found}
    return [
        _score(each, each.way in found and not (each.fault and each.fault.name == NO_CLOCK)) for each in done
    ]


def _score(trial: Trial, is_findable: bool) -> _Score:
    counts = (
        True,
        bool(trial.findings),
        trial.differs,
        not trial.is_caught,
        trial.has_cause,
        trial.has_cause and trial.is_named,
        is_findable,
        is_findable and trial.is_found,
    )
    return trial.fault.name if trial.fault else "", trial.source.origin, str(trial), counts


def _share(part: int, whole: int) -> str:
    return f"{100 * part / whole:.1f} %".replace(".0", "") if whole else ""


def _row(name: str, scores: Sequence[_Score]) -> str:
    count, by_check, by_diff, passed, causes, named, findable, found = map(
        sum, zip(*(each[3] for each in scores), strict=True)
    )
    cells = (
        name,
        f"{count:,}",
        f"{by_check:,}",
        f"{by_diff:,}",
        str(passed),
        _share(named, causes),
        _share(found, findable),
    )
    return "| " + " | ".join(cells) + " |"


@click.command()
@click.option("--seeds", default=2, show_default=True, help="How many drawings of each chip's traffic.")
@click.option("--first-seed", default=0, show_default=True)
@click.option(
    "--ways", default=2, show_default=True, help=f"How many of the {len(WAYS)} ways to run each fault in."
)
@click.option("--source", default="", help="Only the sources whose name contains this.")
@click.option("--fault", default="", help="Only the faults whose name contains this.")
@click.option(
    "-v", "--verbose", is_flag=True, help="Also list the faults that are misnamed, or whose bus is not found."
)
def main(seeds: int, first_seed: int, ways: int, source: str, fault: str, verbose: bool) -> None:
    chosen = [(index, each) for index, each in enumerate(sources()) if source in each.name]
    jobs = [
        (index, first_seed + seed)
        for (index, each), seed in product(chosen, range(seeds))
        if each.origin == "drawn" or not seed
    ]
    with ProcessPoolExecutor() as pool:
        scores = [score for part in pool.map(partial(_scores, ways=ways, only=fault), jobs) for score in part]
    healthy, by_fault = [each for each in scores if not each[0]], defaultdict(list)
    for score in (each for each in scores if each[0]):
        by_fault[score[0]].append(score)
    faulty = [score for own in by_fault.values() for score in own]
    print(
        "| fault | trials | caught by `check` | caught by `diff` | passed | cause named | bus found |\n"
        + "|---" * 7
        + "|"
    )
    print(*(_row(name, own) for name, own in sorted(by_fault.items())), _row("**all**", faulty), sep="\n")
    alarms, escapes = [each for each in healthy if each[3][1]], [each for each in faulty if each[3][3]]
    print(f"\n{len(healthy):,} healthy captures, of which {len(alarms)} have an error or a warning.")
    print(f"`info` finds the bus and its pins in {sum(each[3][7] for each in healthy):,} of them.")
    listed = {"false alarm": alarms, "passed": escapes}
    if verbose:
        listed["misnamed"] = [each for each in faulty if each[3][4] > each[3][5]]
        listed["not found"] = [each for each in faulty if each[3][6] > each[3][7]]
    for title, own in listed.items():
        print(*(f"{title}: {each[2]}\n" for each in own), sep="", end="")
    sys.exit(bool(alarms or escapes))


if __name__ == "__main__":
    main()
