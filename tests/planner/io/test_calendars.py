"""Calendars as people write them, and when they are open."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.io import InputError, plant_from_mapping
from planner.model.calendar import DAY, WEEK, Outage, earliest_start, end_of
from planner.model.quantities import FOREVER
from tests.support.small_plants import HOUR, MINUTE, loaded

MONDAY = "2030-01-07T00:00"
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
OFFICE = {"week": {"mon-fri": "06:00-14:00"}}
QUICK = settings(max_examples=100, deadline=None, derandomize=True, database=None)


def plant_with(calendars, count=1, start=MONDAY, speed=1, **keys):
    unit = {"calendar": "c"} if count == 1 else {"count": count}
    file = {"time_unit": "1h", "units": {"u": unit}, "materials": {}, "tasks": {}}
    return plant_from_mapping(file | {"calendars": calendars} | keys, start, speed)


def open_hours(calendar, hours=168, **keys):
    spans = plant_with({"c": calendar}, **keys).calendars["c"].open_spans(0, hours * HOUR)
    return [(start / HOUR, end / HOUR) for start, end in spans]


@pytest.mark.parametrize(
    "shifts",
    [
        *("6:00-22:00", "['06:00 \u2013 22:00']", "06:00\u201422:00", "6-22", "6.00--22.00"),
        *("6am to 10 PM", "0600-2200", "6h-22h00", "[06:00, 22:00]", "[[6:00, 22:00]]"),
        *("[{from: 6:00, to: 22:00}]", "'6:00-14:00, 14:00-22:00'", "[6:00-15:00, 14:00-22:00]"),
    ],
)
def test_spellings_of_a_shift_whichever_program_reads_the_yaml(shifts, tmp_path):
    text = f"units: {{}}\nmaterials: {{}}\ntasks: {{}}\ncalendars:\n c:\n  week:\n   Tue: {shifts}"
    for plant in (loaded(tmp_path, text), plant_from_mapping(yaml.safe_load(text))):
        week = plant.calendars["c"].week
        assert (week[0].start, week[-1].end) == (30 * HOUR, 46 * HOUR)


@pytest.mark.parametrize(
    ("week", "hours"),
    [
        ({"sun": "22:00-06:00"}, [(0, 6), (166, 168)]),
        ({"mon": "00:00-24:00", "tue": "0:00-0:00", "wed": "closed", "thu": None}, [(0, 48)]),
        ({"mon": "12:00-00:00", "tue": "24:00-02:00"}, [(12, 24), (48, 50)]),
        ({"weekend": "8-9", "Mo & We": "1-2"}, [(1, 2), (49, 50), (128, 129), (152, 153)]),
        ({}, []),
    ],
)
def test_days_and_midnights(week, hours):
    assert open_hours({"week": week}) == hours


@QUICK
@given(
    days=st.tuples(st.integers(0, 6), st.integers(0, 6)),
    minutes=st.tuples(st.integers(0, 1439), st.integers(0, 1440)),
    dash=st.sampled_from(["-", " - ", "\u2013", "\u2014", "\u2212", "--", " to "]),
    spell=st.sampled_from([str.lower, str.upper, lambda day: day[:3], lambda day: day[:2]]),
    width=st.sampled_from([1, 2]),
)
def test_any_range_of_days_and_times_is_read_as_it_was_meant(days, minutes, dash, spell, width):
    key = dash.join(spell(DAYS[day]) for day in days)
    shift = dash.join(f"{minute // 60:0{width}}:{minute % 60:02}" for minute in minutes)
    first, last = days
    meant = [day % 7 for day in range(first, last + 1 + 7 * (last < first))]
    start, length = minutes[0] * MINUTE, ((minutes[1] - minutes[0] - 1) % 1440 + 1) * MINUTE
    week = plant_with({"c": {"week": {key: [shift]}}}).calendars["c"].week
    assert list(week) == sorted((day * DAY + start, day * DAY + start + length) for day in meant)


@QUICK
@given(
    key=st.text("monfri-, .\u2013", max_size=8) | st.just("mon"),
    value=st.recursive(
        st.none()
        | st.booleans()
        | st.integers()
        | st.floats()
        | st.text("0124:-.h apm", max_size=12),
        lambda inner: st.lists(inner, max_size=3),
        max_leaves=4,
    ),
    part=st.sampled_from(["week", "closed"]),
)
def test_anything_else_is_a_calendar_or_a_placed_error(key, value, part):
    try:
        spans = open_hours({part: {key: value} if part == "week" else [value]})
    except InputError as error:
        place = error.key
    else:
        place = "calendars.c"
        assert all(0 <= start < end <= 168 for start, end in spans)
    assert place.startswith("calendars.c")


@pytest.mark.parametrize(
    ("saturday", "shift", "hours"),
    [
        ("2030-03-30", "22:00-06:00", [(0, 6), (22, 29)]),
        ("2030-10-26", "22:00-06:00", [(0, 6), (22, 31)]),
        ("2030-03-30", "02:30-06:00", [(2.5, 6), (26, 29)]),
        ("2030-03-30", "02:10-02:40", [(13 / 6, 16 / 6)]),
        ("2030-10-26", "02:30-06:00", [(2.5, 6), (26.5, 31)]),
    ],
)
def test_both_changes_of_the_clocks(saturday, shift, hours):
    found = open_hours({"week": {"daily": shift}}, 36, start=saturday, timezone="Europe/Berlin")
    assert found == hours


@QUICK
@given(
    zone=st.sampled_from(["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "UTC"]),
    hour=st.integers(-100, 24 * 800),
)
def test_it_is_open_when_the_wall_clock_says_so(zone, hour):
    plant = plant_with({"c": {"week": {"sat-sun": "20:00-05:00"}}}, timezone=zone)
    hours = plant.calendars["c"]
    for later in range(hour, hour + 168):
        local = (hours.origin + timedelta(hours=later)).astimezone(ZoneInfo(zone))
        is_open = (local - timedelta(hours=20)).weekday() >= 5 and not 5 <= local.hour < 20
        assert hours.count_at(later * HOUR).available == is_open


def test_holidays_win_over_shifts_and_overtime():
    closed = [date(2030, 1, 8), ["2030-01-10", "2030-01-11"], ["2030-01-07T08:00", 9]]
    extra = ["2030-01-12", [datetime(2030, 1, 7, 20, tzinfo=UTC), "2030-01-08T04:00"]]
    hours = [(6, 8), (9, 14), (20, 24), (54, 62), (120, 144)]
    for speed in (1, 60):
        assert open_hours(OFFICE | {"closed": closed, "extra": extra}, speed=speed) == hours


def test_the_counts_of_open_shifts_add_up_less_those_away():
    plant = plant_with({"a": OFFICE, "b": {"week": {"mon": "12-20"}}}, {"a": 2, "b": 1})
    calendar = plant.calendar("u", [Outage(7 * HOUR, 8 * HOUR, 1), Outage(15 * HOUR, 16 * HOUR)])
    steps = [(0, 0), (6, 2), (7, 1), (8, 2), (12, 3), (14, 1), (15, 0), (16, 1), (20, 0)]
    assert [(time / HOUR, count) for time, count in calendar.steps(0, DAY)] == steps
    assert [(hour, calendar.count_at(hour * HOUR).available) for hour, _ in steps] == steps


@pytest.mark.parametrize(
    ("needed", "after", "duration", "pausable", "start"),
    [
        (1, 0, 14, False, 6),
        (1, 7, 14, False, FOREVER),
        (1, 20, 0, False, 20),
        (2, 10, 5, False, 30),
        (2, 10, 5, True, 30),  # At 14 the crew is short, not away.
        (2, 36, 5, True, 36),
    ],
)
def test_when_work_can_start(needed, after, duration, pausable, start):
    late = {"extra": [[14, 20]]}
    needs = [(plant_with({"a": OFFICE, "b": late}, {"a": 2, "b": 1}).calendar("u"), needed)]
    found = earliest_start(needs, after * HOUR, duration * HOUR, pausable=pausable)
    assert found == min(FOREVER, start * HOUR)


def test_work_pauses_over_nights_and_for_years():
    needs = [(plant_with({"c": OFFICE}).calendar("u"), 1)]
    assert end_of(needs, 10 * HOUR, 6 * HOUR) == 32 * HOUR
    assert end_of(needs, 6 * HOUR, 4001 * HOUR) == 100 * WEEK + 7 * HOUR
    assert end_of([(plant_with({"c": {}}).calendar("u"), 1)], 0, HOUR) == FOREVER


def test_a_far_date_is_reached_without_the_weeks_before_it(monkeypatch):
    far = (date(2900, 1, 4) - date(2030, 1, 7)).days * DAY
    overtime = plant_with({"c": OFFICE | {"extra": ["2900-01-04"]}}).calendar("u")
    shut = plant_with({"c": OFFICE | {"closed": [[8, "2900-01-03"]]}}).calendar("u")
    count_at, asked = type(shut).count_at, []
    monkeypatch.setattr(type(shut), "count_at", lambda *ask: asked.append(1) or count_at(*ask))
    assert earliest_start([(overtime, 1)], 0, 20 * HOUR) == far
    assert earliest_start([(overtime, 1)], 0, 30 * HOUR) == FOREVER
    assert end_of([(overtime, 1), (shut, 1)], 6 * HOUR, 3 * HOUR) == far + 7 * HOUR
    assert len(asked) < 10_000
