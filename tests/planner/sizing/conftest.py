import pytest

from planner.runtime.portfolio import Portfolio


@pytest.fixture(autouse=True)
def without_exact_search(monkeypatch):
    monkeypatch.setattr(Portfolio, "_proof_share", lambda *_: 0.0)
