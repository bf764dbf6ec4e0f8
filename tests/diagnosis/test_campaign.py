"""A quick, seeded part of the fault-injection campaign. A new chip joins it by being registered."""

import pytest

from campaign.faults import FAULTS
from campaign.sources import sources
from campaign.trials import trials

DRAWN = [source for source in sources() if source.origin == "drawn"]


def test_it_has_at_least_30_kinds_of_fault():
    assert len({fault.name for fault in FAULTS}) >= 30


@pytest.mark.parametrize("source", DRAWN, ids=lambda source: source.name)
def test_no_fault_passes_and_no_healthy_capture_fails(source):
    done = list(trials(source, seed=0, ways_per_fault=1))
    healthy, faulty = ([each for each in done if (each.fault is None) == wanted] for wanted in (True, False))
    assert len(faulty) >= 10
    assert [str(each) for each in healthy if each.findings] == []
    assert [str(each) for each in faulty if not each.is_caught] == []
    with_cause = [each for each in faulty if each.has_cause]
    misnamed = [str(each) for each in with_cause if not each.is_named]
    assert len(misnamed) <= len(with_cause) // 4, misnamed
