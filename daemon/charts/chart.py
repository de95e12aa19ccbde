"""A chart as the drawing code takes it: JSON, with times in the plant's `time_unit`."""

from typing import Literal, NotRequired, TypedDict

from daemon.charts.work_record import Progress

Kind = Literal[
    "run", "changeover", "wash", "pause", "held", "transfer", "downtime", "closed", "short", "hold"
]
"""`short` is a time in which part of a pool is away, and `hold` an order that is held."""


class Bar(TypedDict):
    kind: Kind
    label: str
    unit: str
    start: float
    end: float | None
    lane: NotRequired[int]
    """Which line of a pool's row it is on."""
    id: NotRequired[str]
    progress: NotRequired[Progress | Literal["failed"]]
    assists: NotRequired[str]
    """On a unit that a run only `uses`: the unit it runs on."""
    size: NotRequired[float]
    consumes: NotRequired[str]
    """With `size`, in place of the recipe's."""
    produces: NotRequired[str]
    away: NotRequired[float]
    """The share of the pool."""
    pinned: NotRequired[bool]


class Tank(TypedDict):
    material: str
    capacity: float | None
    top: float
    """The highest level that its row can show."""
    steps: list[tuple[float, float]]
    """Each time at which the level changes, and the level from then on."""


class Row(TypedDict):
    unit: str
    lanes: int


class Colour(TypedDict):
    """The lightness is left to tell the state."""

    hue: int
    saturation: int


class Group(TypedDict):
    name: str
    colour: Colour


class Recipe(TypedDict):
    group: Group
    consumes: str
    produces: str


class OrderLine(TypedDict):
    id: str
    product: str
    quantity: float
    due: float | None
    deadline: float | None
    completed: float | None
    expected: bool
    blocked: str | None
    held: NotRequired[bool]
    runs: NotRequired[list[str]]
    """The ids of those that are for it."""
    wait: NotRequired[str | None]
    """What it waits for longest, in words."""
    on_time_chance: NotRequired[float | None]


class Calendar(TypedDict):
    """How plant time lies on the wall clock."""

    origin: float
    """Time 0, in seconds since 1970."""
    speed: float
    timezone: str


class Chart(TypedDict):
    title: str
    seconds_per_time_unit: float
    calendar: Calendar | None
    rows: list[Row]
    bars: list[Bar]
    tanks: list[Tank]
    recipes: dict[str, Recipe]
    """By task, for the tasks that have a bar."""
    orders: list[OrderLine]
    facts: list[tuple[str, str]]
    trace: list[tuple[float, float]]
    """Seconds and cost of each improvement of the search."""
    bound: float | None
