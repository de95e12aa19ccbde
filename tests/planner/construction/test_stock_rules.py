"""Leftovers, stores, room, receipts, shelf lives and urgency, as the selection sees them."""

import pytest

from planner.model.calendar import Outage
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, TICKS_PER_SECOND
from planner.model.state import Lot
from tests.support.selections import Selected, plant_file

FERMENT = {"ferment": {"produces": {"yoghurt": 100}}}


def yoghurt(*quantities, live):
    orders = [("yoghurt", quantity) for quantity in quantities]
    return Selected(plant_file({"yoghurt": {"max_wait": 99}}, FERMENT, *orders), live=live)


def test_a_perishable_rest_blocks_an_order_only_offline():
    selected = yoghurt(150, live=True)
    assert (selected.names, selected.stranded) == (["ferment", "ferment", "o0"], {"yoghurt"})
    assert yoghurt(150, live=False).blocked == {
        "o0": "nothing takes the 50 of yoghurt that is left over"
    }


def test_a_rest_goes_to_the_next_order_rather_than_being_stranded():
    assert yoghurt(150, 150, live=True).stranded == set()
    assert yoghurt(150, 120, live=True).left == {"yoghurt": 30}


def test_a_perishable_receipt_is_used_as_far_as_it_goes():
    materials = {"cream": {"max_wait": 99}, "ice": {}}
    freeze = {"freeze": {"consumes": {"cream": 100}, "produces": {"ice": 100}}}
    receipts = [{"material": "cream", "quantity": 350, "at": 2}]
    selected = Selected(plant_file(materials, freeze, ("ice", 100), receipts=receipts), live=True)
    assert (selected.left, selected.stranded) == ({"cream": 50, "ice": 200}, {"cream"})


def test_using_up_a_leftover_takes_no_input_that_an_order_needs():
    materials = {"whey": {"max_wait": 99}, "sugar": {"initial": 1}, "cheese": {}, "jam": {}}
    tasks = {
        "curdle": {"produces": {"cheese": 1, "whey": 1}},
        "sweeten": {"consumes": {"whey": 1, "sugar": 1}},
        "boil": {"consumes": {"sugar": 1}, "produces": {"jam": 1}},
    }
    selected = Selected(plant_file(materials, tasks, ("cheese", 1), ("jam", 1)), live=True)
    assert (selected.names, selected.stranded) == (["curdle", "o0", "boil", "o1"], {"whey"})


def two_lines(store):
    materials = {"A": {"store": "farm"}, "B": {"store": "farm"}, "P": {}, "Q": {}}
    tasks = {
        "make A": {"produces": {"A": 6}},
        "make B": {"produces": {"B": 6}},
        "pack A": {"consumes": {"A": 2}, "produces": {"P": 1}},
        "pack B": {"consumes": {"B": 2}, "produces": {"Q": 1}},
    }
    return Selected(plant_file(materials, tasks, ("P", 1), ("Q", 1), stores={"farm": store}))


@pytest.mark.parametrize(
    ("store", "packed"),
    [
        ({"capacity": 10}, 1),
        ({"capacity": 8}, 2),
        ({"tanks": 1, "capacity": 10}, 3),
        ({"tanks": 3, "capacity": 3}, 2),
    ],
)
def test_room_is_made_in_a_shared_store(store, packed):
    selected = two_lines(store)
    assert (selected.blocked, selected.names.count("pack A")) == ({}, packed)


def small_tank(room, taken):
    materials = {"base": {"capacity": 4, "room": room}, "P": {}}
    fill = {"consumes": {"base": taken}, "produces": {"P": 1}}
    return Selected(
        plant_file(materials, {"mix": {"produces": {"base": 10}}, "fill": fill}, ("P", 1))
    )


def test_an_output_may_overfill_its_tank_if_the_excess_is_taken_at_once():
    assert small_tank("at_end", 10).names == ["mix", "fill", "o0"]
    selected = small_tank("at_end", 3)
    assert selected.names == ["mix", "fill", "fill", "o0"]
    assert selected.runs.breaks == [3, 4]
    assert small_tank("at_start", 3).blocked == {
        "o0": "the 10 of base from mix does not fit its tank of 4"
    }


def test_a_receipt_takes_no_room_before_it_is_reached():
    receipts = [{"material": "P", "quantity": 10, "at": 1000}]
    make = {"make": {"produces": {"P": 5}}}
    keys = plant_file({"P": {"capacity": 10}}, make, ("P", 5), receipts=receipts)
    assert Selected(keys).names == ["make", "o0"]


def test_what_expires_is_made_again():
    keys = plant_file({"yoghurt": {"shelf_life": 10}}, FERMENT, ("yoghurt", 130))
    now, lot = 20 * TICKS_PER_SECOND, 50 * AMOUNT_PER_UNIT

    def outcome(age, written_off=0):
        lots = {"yoghurt": (Lot(now - age * TICKS_PER_SECOND, lot),)}
        selected = Selected(keys, {"yoghurt": written_off}, now=now, lots=lots)
        return selected.names.count("ferment"), selected.runs.spare[0] // AMOUNT_PER_UNIT

    assert outcome(age=10) == (1, 20)
    assert outcome(age=11) == (2, 120)
    assert outcome(age=10, written_off=lot) == (2, 120)


def test_orders_are_taken_by_when_they_must_and_may_complete():
    terms = [{}, {"due": 30}, {"deadline": 20}, {"due": 5, "not_before": 25}, {"due": 10}]
    selected = Selected(plant_file({"yoghurt": {}}, FERMENT, *[("yoghurt", 1, t) for t in terms]))
    assert selected.names == ["ferment", "o4", "o2", "o3", "o1", "o0"]


def test_a_pool_that_is_partly_away_still_serves_what_it_can():
    ferment = {"ferment": FERMENT["ferment"] | {"uses": {"crew": 2}}}
    keys = plant_file({"yoghurt": {}}, ferment, ("yoghurt", 1), units={"crew": {"count": 3}})
    one, two = ({"crew": (Outage(0, FOREVER, away),)} for away in (1, 2))
    assert Selected(keys, outages=one).blocked == {}
    assert Selected(keys, outages=two).blocked == {
        "o0": "ferment needs 2 of crew, which has 1 until further notice"
    }
