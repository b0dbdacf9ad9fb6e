import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from safe_dist_cbf.ros.adapters.source_clock import SourceClock

CLOCK_ERRORS = st.floats(-1e6, 1e6)


@given(CLOCK_ERRORS, st.lists(st.floats(0, 3), min_size=1, max_size=50))
def test_a_message_is_dated_when_it_was_made_whatever_the_source_clock_reads(error, delays):
    clock, arrival = SourceClock(), 0.0
    assert clock.date(error, arrival) is None
    for number, delay in enumerate(delays, 1):
        made = 0.05 * number
        arrival = max(arrival, made + delay)
        date = clock.date(made + error, arrival)
        assert made - 1e-6 <= date <= min(arrival, made + 1e-3 * arrival + 1e-6)


@given(st.lists(st.tuples(st.floats(0, 100), st.floats(0, 1)), max_size=50))
def test_no_stamp_dates_a_message_after_its_arrival_or_before_the_last(stamps_and_waits):
    clock, arrival, dates = SourceClock(), 0.0, []
    for stamp, wait in stamps_and_waits:
        arrival += wait
        if (date := clock.date(stamp, arrival)) is not None:
            assert date <= arrival
            dates.append(date)
    assert all(later >= earlier - 1e-9 for earlier, later in itertools.pairwise(dates))


def test_an_old_stamp_that_is_repeated_is_never_fresh():
    clock = SourceClock()
    dates = [clock.date(stamp, arrival) for arrival, stamp in enumerate([10, 11, 11, 5, 5, 5])]
    assert dates == [None, 1, None, None, None, None]


def test_a_clock_that_steps_back_costs_one_message():
    clock = SourceClock()
    dates = [clock.date(stamp, arrival) for arrival, stamp in enumerate([100, 101, 2, 3, 4])]
    assert dates == [None, 1, None, 3, 4]


def test_a_clock_that_runs_slightly_slow_does_not_age_its_messages():
    clock = SourceClock()
    dates = [clock.date(arrival * (1 - 5e-4), arrival) for arrival in range(3600)]
    assert dates[-1] == pytest.approx(3599, abs=1e-6)
