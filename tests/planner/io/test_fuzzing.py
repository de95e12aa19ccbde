"""Whatever a parser is given, it answers with a value or an `InputError`, never a crash."""

import copy
import json
from contextlib import suppress
from decimal import Decimal

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import batchreach
from planner import io as reading
from planner.io import InputError, TimeFrame
from planner.io.spans import span_text
from tests.support.small_plants import BAKERY, MINUTE, START, written

fuzz = settings(max_examples=200, derandomize=True, deadline=None, database=None)

FRAGMENTS = [
    *"\n\t ,;:.-+/#&*!|>?'\"[]{}\\\0\u00a0\u0663\u00b2\ufeffeéPTZhms0123456789",
    *("<<: ", "- ", "&a ", "*a", "!!str ", "---\n", "\\ud800", "null", "true", "nan", "1e999"),
    *("2030-01-15", "0001-01-01T00:00+01", "9999-12-31", "14:30", "01/02/30", " pm", "Jan", "min"),
]
texts = st.lists(st.sampled_from(FRAGMENTS), max_size=6).map("".join) | st.text(max_size=8)
names = st.sampled_from(["mixer", "oven", "crew", "dough", "bread", "mix", "bake", "unlimited"])
scalars = st.none() | st.booleans() | st.integers() | st.floats() | texts | names
values = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names | texts, inner, max_size=3),
    max_leaves=4,
)
PLANT = yaml.safe_load(BAKERY) | {"receipts": [{"material": "flour", "quantity": 1, "at": 5}]}
SCHEDULE = {
    "status": "feasible",
    "cost": 50,
    "operations": [
        {"id": "1", "task": "mix", "unit": "mixer", "start": 0, "end": 10},
        {"task": "bake", "unit": "oven", "start": 10, "end": 50, "from": {"dough": "mixer"}},
    ],
    "changeovers": [{"unit": "mixer", "start": 10, "end": 25, "family": "dark"}],
    "orders": [{"id": "a", "completed": 50}],
}
FILES = {
    "plant.yaml": BAKERY,
    "plant.json": json.dumps(PLANT, indent=1),
    "shop.txt": "2 2\n0 3 1 2\n1 4 0 0\n",
    "shop.fjs": "2 2 1.5\n2 2 1 3 2 5 1 2 2\n1 1 1 4\n",
    "orders.csv": 'id;product;quantity;due;weight\na;bread;1,5;24/01/30 2:30 pm;2\n"b";flour;1\n',
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzzing")


@st.composite
def mistyped(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(texts) + text[at + draw(st.integers(0, 8)) :]
    return text


@st.composite
def with_a_value_replaced(draw, document):
    holder = document = copy.deepcopy(document)
    while True:
        key = draw(
            st.sampled_from(list(holder if isinstance(holder, dict) else range(len(holder))))
        )
        if not isinstance(holder[key], dict | list) or draw(st.integers(0, 5)) == 5:
            holder[key] = draw(values)
            return document
        holder = holder[key]


@fuzz
@given(content=st.binary(max_size=12), mark=st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf"]))
def test_any_bytes_are_clean_text_or_refused(content, mark):
    with suppress(InputError):
        text = reading.decode_text(mark + content)
        assert reading.decode_text(text.encode()) == text


@fuzz
@given(value=values)
def test_any_value_is_in_range_or_refused(value):
    with suppress(InputError):
        assert 0 <= reading.parse_quantity(value) <= 10**15
    with suppress(InputError):
        assert 0 <= reading.parse_span(value, MINUTE) < 2**50
    with suppress(InputError):
        assert abs(TimeFrame().point(value)) < 2**56
    with suppress(InputError):
        name = reading.parse_name(value)
        assert reading.parse_name(name) == name


@pytest.mark.parametrize("name", FILES)
@fuzz
@given(data=st.data())
def test_a_mistyped_file_is_read_or_refused_by_name(folder, name, data):
    path = written(folder, data.draw(mistyped(FILES[name])), name)
    source, orders = (PLANT, path) if path.suffix == ".csv" else (path, None)
    try:
        assert batchreach.load(source, orders=orders, start=START).name
    except InputError as error:
        assert str(error).startswith(str(path))
        assert str(error).isprintable()


@fuzz
@given(keys=with_a_value_replaced(PLANT))
def test_any_value_in_a_plant_is_read_or_refused_by_key(keys):
    try:
        assert batchreach.load(keys, start=START).name
    except InputError as error:
        assert error.key


@fuzz
@given(schedule=with_a_value_replaced(SCHEDULE))
def test_any_value_in_a_schedule_is_judged_or_refused_by_key(schedule):
    try:
        violation = batchreach.verify(batchreach.load(PLANT), schedule)
        assert violation is None or violation.message
    except InputError as error:
        assert error.key


@fuzz
@given(
    data=st.dictionaries(
        st.text("abNO1:é", min_size=1), st.lists(st.integers(-99, 99) | st.booleans() | st.text())
    ),
    dump=st.sampled_from([json.dumps, yaml.safe_dump]),
)
def test_what_a_library_writes_is_read_back(data, dump):
    assert reading.parse_document(dump(data)).data == data


@fuzz
@given(number=st.integers(0, 10**14))
def test_spans_and_quantities_lose_no_digit(number):
    assert reading.parse_span(span_text(number), MINUTE) == number
    assert reading.parse_quantity(str(Decimal(number) / 10**6), exact=True) == number
    assert reading.parse_quantity(number / 10**6, exact=True) == number
