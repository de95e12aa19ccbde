"""The limits of a network that surely bind, in the units that the programs count in."""

from math import inf

from planner.analysis.bounds.relaxation import Relaxation
from planner.analysis.supply import least_size
from planner.automata.network import Mode, Network
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Amount, Ticks
from planner.runtime.highs import Program, Sum

_NEXT_TO_NOTHING = AMOUNT_PER_UNIT // 1000


def quantity(amount: Amount) -> float:
    return amount / AMOUNT_PER_UNIT


def binding_horizon(network: Network) -> Ticks:
    """A live plant finishes its orders and its work under way past the horizon."""
    ends_later = any(run.end > network.horizon for run in network.running)
    may_overrun = network.live and (network.orders or network.committed or ends_later)
    return FOREVER if may_overrun else network.horizon


def holding_rate(network: Network, stock: int) -> float:
    """Per quantity and tick, or 0 where it is not known how long the stock is held."""
    is_known = binding_horizon(network) == network.horizon
    return network.structure.stocks[stock].holding_rate * AMOUNT_PER_UNIT * is_known


def stays_within(relaxation: Relaxation, stocks: tuple[int, ...], room: Amount | None) -> bool:
    """Receipts, and what is there already, can overfill a tank."""
    network = relaxation.network
    if room is None or network.live or any(stock in network.receipts for stock in stocks):
        return False
    return sum(relaxation.totals.get(stock, [0])[-1] for stock in stocks) <= room


def is_used_up(network: Network, index: int) -> bool:
    """None of it is left at the end, and none waits too long."""
    must_go = network.structure.stocks[index].must_empty
    return must_go and not network.live and index not in network.receipts


def add_runs(
    program: Program, mode: Mode, most: float = inf, only: Amount | None = None
) -> tuple[int, Sum]:
    """A column for a number of runs, and the sum of their sizes. A fixed batch has size 1."""
    runs = program.column(most=most, whole=True)
    if not (sizing := mode.sizing):
        return runs, [(runs, 1.0)]
    smallest, largest = (only, only) if only else (least_size(sizing), sizing.most)
    if smallest == largest:
        return runs, [(runs, quantity(largest))]
    is_whole = sizing.on_grid and sizing.step >= _NEXT_TO_NOTHING
    size = [(program.column(whole=is_whole), quantity(sizing.step) if is_whole else 1.0)]
    program.require([*size, (runs, -quantity(largest))], most=0)
    if smallest >= _NEXT_TO_NOTHING:
        program.require([*size, (runs, -quantity(smallest))], least=0)
    return runs, size


def price_of(mode: Mode, runs: int, size: Sum) -> Sum:
    per_size = mode.sizing.price if mode.sizing else 0.0
    return [(runs, mode.price), *[(column, factor * per_size) for column, factor in size]]
