"""Names, numbers and quantities, as people and programs write them."""

import re
import unicodedata
from decimal import Decimal
from numbers import Integral

from planner.io import limits
from planner.io.errors import InputError, shown
from planner.model.quantities import AMOUNT_PER_UNIT, Amount

_NUMBER = re.compile(r"[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][-+]?\d{1,3})?")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")
_COMMA_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[-+]?\d{1,3}([_ \u00a0\u202f'\u2019]\d{3})+([.,]\d+)?")
_GROUP_MARKS = re.compile(r"[^-+\d.,]")
_UNFIT_FOR_NAMES = {"Cc", "Cs", "Zl", "Zp"}
_FLOAT_NOISE = Decimal("1e-15")


def tidy_name(text: str) -> str:
    """Names that look alike are alike: accents and spaces have one spelling."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip()).replace("\u00a0", " ")


def parse_name(value: object) -> str:
    """A name or an id. A number is taken as its digits."""
    if not isinstance(value, str):
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"must be a name, not {shown(value)}")
        parse_number(value)
    name = tidy_name(str(value))
    if not name:
        raise InputError("must not be empty")
    if len(name) > limits.NAME_LENGTH:
        raise InputError(f"is longer than the limit of {limits.NAME_LENGTH} characters")
    if not name.isprintable() and _UNFIT_FOR_NAMES & set(map(unicodedata.category, name)):
        raise InputError(f"{shown(name)} contains a control character")
    return name


def is_number(value: object) -> bool:
    """Whether the value is meant as a bare number, even one that `parse_number` refuses."""
    if isinstance(value, str):
        return any(form.fullmatch(value.strip()) for form in (_NUMBER, _DECIMAL_COMMA, _GROUPED))
    return isinstance(value, int | float | Decimal | Integral) and not isinstance(value, bool)


def parse_number(value: object) -> Decimal:
    """A finite number, also from text and with a decimal comma. `true` is not one."""
    if not is_number(value):
        raise InputError(f"must be a number, not {shown(value)}")
    if isinstance(value, str):
        number = _number_in_text(value.strip())
    else:
        number = Decimal(value if isinstance(value, int) else str(value))
    if not number.is_finite():
        raise InputError(f"must be a finite number, not {shown(value)}")
    if number.adjusted() > 30:
        raise InputError(f"{shown(value)} is too large")
    return number


def parse_bounded(value: object, most: int) -> Decimal:
    """A number from 0 to `most`."""
    number = parse_number(value)
    if number < 0:
        raise InputError(f"must not be negative, but is {shown(value)}")
    if number > most:
        raise InputError(f"{shown(value)} is above the limit of {most:,}")
    return number


def parse_count(value: object) -> int:
    number = parse_bounded(value, limits.POOL_SIZE)
    if number != int(number):
        raise InputError(f"must be a whole number, not {shown(value)}")
    return int(number)


def parse_price(value: object) -> float:
    """A cost or a weight."""
    return float(parse_bounded(value, limits.PRICE))


def parse_quantity(value: object, *, exact: bool = False, positive: bool = False) -> Amount:
    """A quantity in millionths. Finer digits are rounded, as befits a reading, unless `exact`."""
    if type(value) is int and 0 < value <= limits.QUANTITY:  # Most are, and decimals are slow.
        return value * AMOUNT_PER_UNIT
    millionths = parse_bounded(value, limits.QUANTITY) * AMOUNT_PER_UNIT
    amount = round(millionths)
    if exact and abs(millionths - amount) > millionths * _FLOAT_NOISE:
        raise InputError(f"{shown(value)} has more than 6 decimals, so it would not add up exactly")
    if positive and not amount:
        raise InputError(f"must be more than 0, but is {shown(value)}")
    return amount


def _number_in_text(text: str) -> Decimal:
    if _COMMA_OR_THOUSANDS.fullmatch(text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise InputError(f"{shown(text)} is ambiguous: write {whole} or {decimal}")
    if _GROUPED.fullmatch(text):
        text = _GROUP_MARKS.sub("", text)
    return Decimal(text.replace(",", "."))
