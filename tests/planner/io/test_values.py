from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from planner.io import InputError, TimeFrame, parse_date_time, parse_quantity, parse_span
from tests.support.small_plants import HOUR, MINUTE, SECOND

BERLIN = ZoneInfo("Europe/Berlin")
NOON = datetime(2030, 1, 14, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    "written",
    [
        *(90, 90.0, "90", " 90 ", "9e1", "90min", "90 Minutes", "1h30m", "1 h 30 min", "1.5h"),
        *("1,5 h", "5400s", "PT90M", "pt1h30m", "P0DT1.5H", "1:30", "01:30:00"),
        timedelta(minutes=90),
    ],
)
def test_ninety_minutes(written):
    assert parse_span(written, MINUTE) == 90 * MINUTE


def test_a_clock_face_is_hours_and_minutes_unless_the_plant_counts_seconds():
    assert parse_span("1:30", HOUR) == parse_span("1:30:00", SECOND) == 90 * MINUTE
    with pytest.raises(InputError, match="'1:30' is ambiguous: write 1h30m or 1m30s"):
        parse_span("1:30", SECOND)


@pytest.mark.parametrize(
    "written", ["", "soon", "1h30", "P1M", "P1Y", "-5min", "1:75", "11 years", "9999d", True, None]
)
def test_what_is_no_span(written):
    with pytest.raises(InputError):
        parse_span(written, MINUTE)


@pytest.mark.parametrize(
    "written",
    [
        *("2030-01-14T12:00:00Z", "2030-01-14t12:00z", "2030-01-14 13:00", "20300114T130000"),
        *("2030-01-14 14:00:00 +02:00", "2030-01-14 12:00 UTC", "2030-01-14T13:00:00.000000000"),
        *(1894622400, 1894622400.0, 1894622400000, "1894622400000"),
    ],
)
def test_noon_in_greenwich(written):
    assert parse_date_time(written, BERLIN) == NOON


@pytest.mark.parametrize(
    ("written", "fate"),
    [("2030-10-27T02:30", "occurs twice"), ("2030-03-31T02:30", "does not exist")],
)
def test_a_time_in_the_hour_of_a_clock_change_needs_an_offset(written, fate):
    with pytest.raises(InputError, match=fate):
        parse_date_time(written, BERLIN)


def test_plant_time_runs_evenly_across_a_clock_change():
    frame = TimeFrame(HOUR, BERLIN, parse_date_time("2030-03-31T00:00", BERLIN))
    assert frame.point("2030-03-31T04:00") == frame.point(3) == 3 * HOUR
    assert frame.moment_at(3 * HOUR).isoformat() == "2030-03-31T04:00:00+02:00"


def test_decimal_quantities_add_up_exactly():
    assert parse_quantity(0.1) + parse_quantity("0,2") == parse_quantity(0.1 + 0.2, exact=True)


@pytest.mark.parametrize("written", [1500, "1500", "1 500", "1'500", "1_500", "1.5e3", "1500,0"])
def test_fifteen_hundred(written):
    assert parse_quantity(written) == 1500 * 10**6


def test_a_comma_that_could_be_either_is_refused():
    with pytest.raises(InputError, match=r"ambiguous: write 1500 or 1\.500"):
        parse_quantity("1,500")
