"""A plant at one instant. Times other than `now` are relative, so that it is known again later."""

from typing import NamedTuple


class Job(NamedTuple):
    """A run, a cleaning, or a unit that is still being emptied."""

    left: int
    needs: tuple  # (unit, count); a run's own unit comes first
    task: str = ""
    size: int | None = None
    is_fact: bool = False


class History(NamedTuple):
    """Of a unit with changeovers or a wash."""

    has_run: bool = False
    family: str | None = None
    cleaned: bool = False
    runs: int = 0
    changed_over_to: str | None = None


class Situation(NamedTuple):
    now: int
    orders: frozenset
    lots: tuple  # (material, age, quantity), oldest first
    held: frozenset  # (unit, material, quantity, age)
    jobs: tuple
    histories: tuple  # (unit, History)
    must_fit: frozenset = frozenset()  # materials that need room once this instant is over

    def history(self, unit):
        return dict(self.histories).get(unit)

    def with_history(self, unit, history):
        histories = tuple((name, history if name == unit else old) for name, old in self.histories)
        return self._replace(histories=histories)
