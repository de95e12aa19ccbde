"""The settings that steer replanning and dispatch."""

from pydantic import BaseModel, ConfigDict, Field


class Policy(BaseModel):
    """Seconds are on the wall clock, whatever the speed."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    dispatch: bool = False
    """Send commands to the plant, rather than only advise."""
    search_time: float = Field(default=0.05, gt=0, le=3600)
    """Seconds of search after an event, before its result is dispatched."""
    refine_time: float = Field(default=10.0, ge=0, le=86_400)
    """Seconds of further search, in all, while the plant is quiet."""
    replan_interval: float | None = Field(default=None, gt=0, le=86_400)
    """Seconds between replans without an event. By default a quarter of a typical run, and at least 5."""  # noqa: E501
    horizon: int = Field(default=150, ge=1)
    """How many of the next runs are searched in depth. The rest are only placed behind them."""
    calm_window: float | None = Field(default=None, ge=0, le=1e9)
    """How soon, in time_unit, work must start to count as near. By default, a typical run."""
    calm_threshold: float = Field(default=0.5, ge=0)
    """Near work moves only for a gain in cost above this."""
    calm_share: float = Field(default=0.002, ge=0, le=1)
    """Near work moves only for a gain above this share of the cost still to come."""
    safety_margin: float = Field(default=0.0, ge=0, le=1e9)
    """The least slack, in time_unit, in front of wait limits. Varying durations add to it."""
    learn_durations: bool = True
    """Plan with the durations that finished runs have shown, rather than the plant file's."""
    broken_wait_price: float | None = Field(default=None, ge=0, le=1e15)
    """What a broken wait limit costs. By default, as much as one order four typical runs late."""
    command_lead: float = Field(default=0.25, gt=0, le=3600)
    """Seconds before its start at which a run may be commanded."""
    command_repeat: float = Field(default=1.0, gt=0, le=3600)
    """Seconds after which an unanswered command is first repeated."""
    timing_tolerance: float = Field(default=0.25, gt=0, le=3600)
    """Seconds by which a run or a wait may be over its time before it counts as late."""
    max_open_orders: int = Field(default=20_000, ge=1)
    """An order beyond this many open ones is rejected."""
    threads: int = Field(default=1, ge=1, le=64)
    """Threads of the search."""
    memory_limit: int = Field(default=1024, ge=1, le=1 << 30)
    """MiB that a search may take."""
    seed: int = Field(default=0, ge=0, le=1 << 30)
    """Seed of the search."""
