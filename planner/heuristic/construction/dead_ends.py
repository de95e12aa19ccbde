"""Why a run could not be listed, in the plant's names."""

from planner.automata.network import Network
from planner.heuristic.construction.recipes import Recipe
from planner.heuristic.construction.stock_levels import StockLevels
from planner.heuristic.construction.tanks import Tank
from planner.model.quantities import Amount, as_quantity


class DeadEndError(Exception):
    """No way was found; the message says what stands in the way."""


class LackError(DeadEndError):
    """A unit or a raw material is lacking, which the same runs in another order do not cure."""


class DeadEnds:
    def __init__(self, network: Network, stock: StockLevels) -> None:
        self._network, self._stock = network, stock

    def shortage(self, taker: int | None, material: int, amount: Amount) -> DeadEndError:
        stock = self._stock
        needs, has = as_quantity(amount), as_quantity(max(0, stock.free(material)))
        spent = any(material in dict(stock.by_entry[entry].takes) for entry in set(stock.entries))
        after = " after the runs ahead of it" if spent else ""
        kind = DeadEndError if stock.recipes.stock(material) in stock.recipes.makers else LackError
        return kind(
            f"{self._name(material)} is short: {self._entry(taker)} needs {needs}, "
            f"and {has} is left{after}"
        )

    def no_maker(self, taker: int | None, material: int, amount: Amount) -> DeadEndError:
        if material < self._stock.recipes.stock_count:
            return self.shortage(taker, material, amount)
        return DeadEndError(
            f"{self._entry(taker)} takes a whole batch of {as_quantity(amount)} of "
            f"{self._name(material)}, and no task makes one of that size"
        )

    def more_than_fits(
        self, taker: int | None, material: int, amount: Amount, tank: Tank
    ) -> DeadEndError:
        holder = "its tank" if tank.stocks == (material,) and tank.portion == 1 else tank.name
        return LackError(
            f"{self._entry(taker)} takes {as_quantity(amount)} of {self._name(material)} at once, "
            f"and {holder} holds {as_quantity(tank.capacity)}"
        )

    def no_room(self, maker: int, recipe: Recipe, material: int, tank: Tank) -> DeadEndError:
        stock, amount = self._stock, dict(recipe.net)[material]
        batch = f"the {as_quantity(amount)} of {self._name(material)} from {self._entry(maker)}"
        if amount > tank.capacity:
            return DeadEndError(f"{batch} does not fit {tank.name}")
        contents = " and ".join(
            f"{as_quantity(level)} of {self._name(other)}"
            for other in tank.stocks
            if (level := stock.levels[other] + stock.dead[other]) > 0
        )
        return DeadEndError(
            f"{batch} does not fit {tank.name} beside the {contents} already there, "
            "and no way was found to take enough out first"
        )

    def overflow(self, maker: int, material: int, tank: Tank) -> DeadEndError:
        return DeadEndError(
            f"the {self._name(material)} from {self._entry(maker)} overfills {tank.name}, "
            "and no way was found to take the excess at once"
        )

    def no_gain(self, material: int) -> DeadEndError:
        name = self._name(material)
        return DeadEndError(f"{name} is short: making it takes as much of it as it gives")

    def no_taker(self, material: int) -> DeadEndError:
        left = as_quantity(self._stock.levels[material])
        return DeadEndError(f"nothing takes the {left} of {self._name(material)} that is left over")

    def not_used_up(self, material: int) -> DeadEndError:
        name = self._name(material)
        return DeadEndError(f"no runs were found that use up all {name}, and none may be left")

    def _name(self, material: int) -> str:
        return self._network.structure.stocks[self._stock.recipes.stock(material)].name

    def _entry(self, entry: int | None) -> str:
        tasks = self._network.structure.tasks
        if entry is None:
            return "the target stock"
        if entry < len(tasks):
            return tasks[entry].name
        return f"order {self._network.orders[entry - len(tasks)].id}"
