"""A datasheet revision that is written with named fields."""

import pytest

from ledtrace_core.api import Edition, SpecError

WINDOWS = {"t0h_ns": (220, 380), "t0l_ns": (580, 1000), "t1h_ns": (600, 900), "t1l_ns": (500, 1100)}


def facts(edition):
    return [(each.rule, each.seconds, each.severity) for each in edition.limits], edition.may_reset_s


def test_named_fields_give_the_limits_of_the_positional_form():
    named = Edition.from_datasheet("v1", **WINDOWS, period_ns=(1250, None), reset_us=280, may_reset_us=238)
    assert facts(named) == facts(Edition("v1", *WINDOWS.values(), (1250, None), 280, 238))


def test_the_period_and_the_measured_reset_are_optional():
    named = Edition.from_datasheet("v1", **WINDOWS, reset_us=280)
    assert facts(named) == facts(Edition("v1", *WINDOWS.values(), (None, None), 280, 280))


@pytest.mark.parametrize("window", [(0.22, 0.38), (380, 220), (220, None), 300])
def test_a_window_that_is_not_two_times_in_ns_is_refused(window):
    with pytest.raises(SpecError, match=r"edition v1: t0h_ns=.* a minimum and a maximum in whole ns"):
        Edition.from_datasheet("v1", **WINDOWS | {"t0h_ns": window}, reset_us=280)
