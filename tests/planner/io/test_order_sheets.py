"""Orders as spreadsheets save them."""

import io
from datetime import date, datetime, time

import openpyxl
import pytest

from batchreach.problems import load_problem
from planner.io import InputError
from planner.io.orders import DateOrder, DecimalMark
from planner.model.plant import Order
from tests.support.small_plants import BAKERY, HOUR, START, written

CLEAN = """\
id,product,quantity,due,weight
007,bread,1200.5,2030-01-15 14:30,2.5
Müller,flour,3,,
"""
ORDERS = (Order("007", "bread", 1_200_500_000, 30.5 * HOUR, 2.5), Order("Müller", "flour", 3e6))
ROWS = [
    ["id", "product", "quantity", "due", "weight"],
    ["007", "bread", 1200.5, datetime(2030, 1, 15, 14, 30), 2.5],
    ["Müller", "flour", 3],
]
GERMAN = CLEAN.replace(",", ";").replace(".", ",").replace("2030-01-15", "15.01.2030")


@pytest.fixture
def read(tmp_path):
    def orders(content, **choices):
        plant, sheet = written(tmp_path, BAKERY), written(tmp_path, content, "orders")
        return load_problem(plant, START, sheet, **choices).plant.orders

    return orders


def workbook(*sheets, merged=(), hidden=()):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        for line in hidden:
            sheet.row_dimensions[line].hidden = True
    book.save(content := io.BytesIO())
    return content.getvalue()


def with_dues(*dues, title="due"):
    rows = (f"{number};bread;1;{due}\n" for number, due in enumerate(dues))
    return f"id;product;quantity;{title}\n{''.join(rows)}"


SAME = {
    "clean": CLEAN,
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "windows-1252": GERMAN.encode("cp1252"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "declared delimiter": "sep=;\n" + GERMAN,
    "grouped digits": GERMAN.replace("1200", "1.200"),
    "quoted digits": CLEAN.replace("1200.5", '"1,200.5"'),
    "title and empty rows": "Orders, week 3;;;;\n;;;;\n\n" + GERMAN.replace("\nM", "\n;;;;\nM"),
    "total": CLEAN + "Total,,1203.5,,\n",
    "header repeated": CLEAN.replace("\nM", "\nid,product,quantity,due,weight\nM"),
    "other titles": CLEAN.replace("id,product,quantity,due", "Order No.,SKU,Qty (kg),Due Date"),
    "other columns": CLEAN.replace("weight", "weight,note").replace("2.5", '2.5,"a,\nb"'),
    "protected zeros": CLEAN.replace("007", '"=""007"""'),
    "spaces": CLEAN.replace(",", " , "),
    "other letter case": CLEAN.replace("bread", "BREAD"),
    "row of units": CLEAN.replace("weight\n", "weight\n,-,[kg],date,\n"),
    "day number": CLEAN.replace("2030-01-15 14:30", "47498.6042").replace("due", "due date"),
    "titles merged over units": workbook(
        [ROWS[0], [None, None, "kg"], *ROWS[1:]], merged=["A1:A2", "B1:B2"]
    ),
    "xlsx": workbook(ROWS),
    "xlsx with a title": workbook([["Notes"]], [["Orders"], [], *([None, *r] for r in ROWS), []]),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_however_it_is_saved_the_orders_are_the_same(read, content):
    assert read(content) == ORDERS


@pytest.mark.parametrize(
    "due",
    [
        *("15.01.2030 14:30", "15.1.30 14:30 Uhr", "15/01/2030 14:30:00", "1/15/2030 2:30 PM"),
        *("15-Jan-30 14:30", "Tue, 15 January 2030 14:30", "Jan 15, 2030 2:30pm", "1830"),
        *("15 janv. 2030 14:30", "2030/01/15 14:30", "2030-01-15T15:30+01:00", "30,5h"),
    ],
)
def test_local_spellings_of_a_date(read, due):
    assert read(with_dues(due))[0].due == 30.5 * HOUR


def test_an_ambiguous_date_is_settled_by_its_column_or_by_the_user(read):
    first_of_february, second_of_january = (18 * 24 - 8) * HOUR, (-12 * 24 - 8) * HOUR
    assert read(with_dues("01/02/2030", "24/02/2030"))[0].due == first_of_february
    assert read(with_dues("01/02/2030", "02/24/2030"))[0].due == second_of_january
    assert read(with_dues("01/02/2030"), date_order=DateOrder.DAY_FIRST)[0].due == first_of_february


@pytest.mark.parametrize(("mark", "quantity"), [("point", 1.5), ("comma", 1500)])
def test_an_ambiguous_number_is_settled_by_the_user(read, mark, quantity):
    orders = read("id;product;quantity\na;bread;1.500", decimal_mark=DecimalMark(mark))
    assert orders[0].quantity == quantity * 10**6


def test_a_unit_in_the_title_counts_for_the_column(read):
    assert read(with_dues("45000", title="due (s)"))[0].due == 12.5 * HOUR


def test_a_whole_number_in_a_workbook_is_an_id_without_a_point(read):
    (order,) = read(workbook([ROWS[0], [101.0, "bread", "2", date(2030, 1, 15)]]))
    assert order == Order("101", "bread", 2e6, 16 * HOUR)


def test_a_unit_below_the_title_counts_for_the_column(read):
    assert read("id,product,quantity,due\n,,kg,h\na,bread,1,2")[0].due == 2 * HOUR


def test_a_due_date_merged_over_rows_counts_for_each_of_them_and_no_other(read):
    rows = [ROWS[0], ["a", "bread", 1, "2h"], *([name, "bread", 1] for name in "bcd")]
    orders = read(workbook(rows, merged=["D2:D4", "G1:G9"]))
    assert [order.due for order in orders] == [2 * HOUR] * 3 + [None]


def test_a_day_number_among_dates_is_a_date(read):
    assert [o.due for o in read(with_dues("15.01.2030 06:00", "47498,25"))] == [22 * HOUR] * 2


def test_letter_case_counts_where_it_tells_two_products_apart(tmp_path):
    plant = written(tmp_path, BAKERY.replace("  bread:", "  Bread: {}\n  bread:"))
    sheet = written(tmp_path, "id,product,quantity\na,Bread,1\nb,BREAD,1", "orders.csv")
    with pytest.raises(InputError, match="line 3: product: unknown product 'BREAD'"):
        load_problem(plant, START, sheet)


def test_deadline_is_the_due_date_and_hard_limits_have_their_own_columns(read):
    (order,) = read("id,product,quantity,Deadline,Not before,Hard deadline (h)\na,bread,1,2h,1h,3")
    assert (order.not_before, order.due, order.deadline) == (HOUR, 2 * HOUR, 3 * HOUR)


@pytest.mark.parametrize(
    ("content", "dues", "remark"),
    [
        (
            workbook(ROWS, hidden=[3, 9]),
            [30.5 * HOUR, None],
            "hidden rows are read like the others (3)",
        ),
        (with_dues("47498,25"), [22 * HOUR], "are read as a spreadsheet's dates"),
        (with_dues("1h;2h", title="due;deadline"), [HOUR], "'deadline' is not read"),
    ],
    ids=["hidden", "day numbers", "deadline beside due"],
)
def test_what_is_decided_without_asking_is_said(read, content, dues, remark):
    said = []
    assert [order.due for order in read(content, warn=said.append)] == dues
    assert len(said) == 1
    assert remark in said[0]


REFUSED = [
    (with_dues("01/02/2030"), 2, "due", "'01/02/2030' is ambiguous (day or month first?)"),
    (with_dues("13/01/2030", "01/13/2030", "1/2/2030"), 4, "due", "ambiguous"),
    (with_dues("31.02.2030"), 2, "due", "is not a date"),
    (with_dues("45000", "47517"), 2, "due", "a spreadsheet's day number in the past"),
    (CLEAN.replace("007", "#N/A"), 2, "id", "not '#N/A'"),
    (CLEAN + "#BEZUG!,,,,", 4, "id", "not '#BEZUG!'"),
    (workbook([ROWS[0], ["#REF!", "bread", 1]]), 2, "id", "cell A2 must hold a value, not '#REF!'"),
    ("id,product,quantity\na,bred,ten\nb,bread,1", 2, "product", "did you mean 'bread'?"),
    ("id,product,quantity,not before,not after\na,bread,1,9,8", 2, "not before", "after the"),
    ("id,product,quantity,not befor\na,bread,1,9", 1, "", "did you mean 'not_before'?"),
    ("id;product;quantity\na;bread;1.500", 2, "quantity", "--decimal comma for 1500"),
    (CLEAN.replace("flour", "flower"), 3, "product", "did you mean 'flour'?"),
    (CLEAN.replace("Müller", "007"), 3, "id", "duplicate order id '007', first on line 2"),
    (CLEAN.replace("1200.5", "#DIV/0!"), 2, "quantity", "not '#DIV/0!'"),
    (CLEAN.replace("1200.5", "-1"), 2, "quantity", "negative"),
    (CLEAN.replace("1200.5", "1200,5"), 2, "", "needs quotation marks"),
    (CLEAN.replace("007", '"007'), 2, "", "not closed"),
    (CLEAN.replace("ller", "\0"), 3, "", "NUL"),
    (CLEAN.replace("due", "deu"), 1, "", "unknown column 'deu'; did you mean 'due'?"),
    (CLEAN.replace("weight", "due"), 1, "", "two columns called 'due'"),
    ("id,product\na,bread", 1, "", "no column 'quantity'"),
    ("id,product,quantity\n", 1, "", "no orders"),
    ("a,bread,1\n", None, "", "no header row"),
    (workbook([ROWS[0], ["a", "bread", "=1+1"]]), 2, "quantity", "has no value yet"),
    (workbook([ROWS[0], ["a", "bread", True]]), 2, "quantity", "not true"),
    (workbook([ROWS[0], ["a", "bread", 1, time(14, 30)]]), 2, "due", "a time of day"),
    (workbook(ROWS, ROWS), 1, "", "keep one sheet"),
    (workbook(ROWS)[:900], None, "", "cannot be read as an xlsx workbook"),
    (b"\xd0\xcf\x11\xe0" + bytes(100), None, "", "save it as .xlsx or CSV"),
]


@pytest.mark.parametrize(("content", "line", "key", "cause"), REFUSED, ids=[r[3] for r in REFUSED])
def test_a_bad_cell_is_refused_by_line_and_column(read, content, line, key, cause):
    with pytest.raises(InputError) as caught:
        read(content)
    assert (caught.value.line, caught.value.key) == (line, key)
    assert cause in caught.value.cause
