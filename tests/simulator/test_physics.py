import pytest

from daemon.protocol.replies import Notice
from planner.model.plant import Material
from simulator.physics.tank import Tank
from tests.support.simulated import KITCHEN, Simulated


def test_a_run_takes_its_inputs_at_its_start_and_gives_its_outputs_at_its_end():
    plant = Simulated()
    plant.command("knead", "knead", "pan")
    assert plant.until(4.9).report().held == {}
    assert plant.until(5).report().held == {"pan": "dough"}
    plant.command("bake", "bake", "oven")
    assert (plant.report().held, plant.report().stock) == ({}, {})
    assert plant.events("operation_started")[-1].sources == {"dough": "pan"}
    assert plant.until(13).report().stock == {"bread": 1}
    assert plant.times("finished") == {"knead": 5, "bake": 13}


def test_a_run_of_no_duration_ends_at_once():
    plant = Simulated()
    plant.command("salt", "salt", "pot")
    plant.until(11).command("season", "season", "pan")
    assert plant.times("finished") == {"salt": 6, "season": 11}
    assert plant.report().cost == 11 + 7


def test_lots_leave_a_tank_oldest_first():
    tank = Tank(Material(min_wait=10))
    tank.add(2, made=0)
    tank.add(2, made=5)
    assert [tank.ready_at(quantity) for quantity in (2, 3, 5)] == [10, 15, None]
    assert tank.take(3) == [0, 5]
    assert (tank.level, tank.ready_at(1)) == (1, 15)


@pytest.mark.parametrize(("taken_at", "broken"), [(8, 0), (8.001, 1)])
def test_a_batch_taken_after_its_wait_limit_is_counted_once(taken_at, broken):
    plant = Simulated()
    plant.command("knead", "knead", "pan")
    assert plant.until(taken_at).report().broken_waits == broken
    plant.command("bake", "bake", "oven")
    assert plant.until(50).report().broken_waits == broken


def test_a_lot_that_is_never_taken_breaks_its_wait_limit():
    plant = Simulated()
    plant.command("salt", "salt", "pot")
    assert plant.until(26).report().broken_waits == 0
    assert plant.until(27).report().broken_waits == 1


@pytest.mark.parametrize("unit", ["pot", "cooks"])
def test_a_breakdown_pauses_a_run_that_needs_the_unit(unit):
    plant = Simulated({"script": [{"at": 4, "breakdown": {"unit": unit, "repair": 30}}]})
    plant.command("boil", "boil", "pot")
    plant.until(100)
    assert plant.times("finished") == {"boil": 40}
    assert plant.events("unit_down")[0].until == plant.wall(34)
    assert plant.events("unit_up")[0].time == plant.wall(34)
    assert plant.report().utilisation == {"pot": 0.25, "pan": 0, "oven": 0, "cooks": 0.125}


def test_two_breakdowns_that_overlap_pause_a_run_until_both_are_repaired():
    script = [
        {"at": 4, "breakdown": {"unit": "pot", "repair": 10}},
        {"at": 8, "breakdown": {"unit": "cooks", "repair": 12}},
    ]
    plant = Simulated({"script": script})
    plant.command("boil", "boil", "pot")
    assert plant.until(100).times("finished") == {"boil": 26}


def test_a_delivery_beyond_a_tanks_capacity_is_an_overflow():
    plant = Simulated(plant=KITCHEN + "receipts: [{material: syrup, quantity: 3, at: 9}]")
    assert plant.until(8).report().sound
    report = plant.until(9).report()
    assert (report.overflows, report.sound) == (1, False)
    assert plant.events("material_received")[0].quantity == 3


def test_two_full_units_that_wait_for_each_other_are_a_deadlock():
    plant = Simulated(
        plant="""
        units: {left: {}, right: {}}
        materials: {a: {storage: unit}, b: {storage: unit}, done: {}}
        tasks:
          make_a: {durations: {left: 1}, produces: {a: 1}}
          make_b: {durations: {right: 1}, produces: {b: 1}}
          use_a: {durations: {right: 1}, consumes: {a: 1}, produces: {done: 1}}
          use_b: {durations: {left: 1}, consumes: {b: 1}, produces: {done: 1}}
        """
    )
    plant.command("a", "make_a", "left")
    assert plant.until(1).report().deadlocked == []
    plant.command("b", "make_b", "right")
    report = plant.until(2).report()
    assert (report.outcome, report.deadlocked) == ("deadlock", ["left", "right"])
    assert not report.sound


def completed(plant, at, **order):
    fields = {"order": "o", "product": "syrup", "quantity": 1, "weight": 1} | order
    return Notice(type="order_completed", time=plant.wall(at), message="", **fields)


def test_an_order_is_shipped_once_and_priced_by_the_plants_objective():
    plant = Simulated(plant=KITCHEN + "objective: {makespan: 2, tardiness: 10, completion: 0.5}")
    plant.command("boil", "boil", "pot")
    for _ in range(2):
        plant.until(12).receive(completed(plant, 12, due=plant.wall(9), weight=3))
    report = plant.report()
    assert report.cost == 2 * 12 + 3 * (10 * 3 + 0.5 * 12)
    assert report.orders == {"completed": 1, "late": 1, "cancelled": 0, "open": 0}
    assert (report.tardiness, report.throughput, report.stock) == (3, 300, {})
    assert report.sound


def test_an_order_called_complete_without_its_stock_is_a_fault():
    plant = Simulated()
    plant.receive(completed(plant, 0))
    assert plant.report().faults == ["order o: its syrup is not ready"]
    assert not plant.report().sound
