"""Without a schedule, the reason names the order and what is in its way."""

from dataclasses import replace

import pytest

from benchmarks.generate import paint, three_stage
from planner.analysis.diagnosis import explain_infeasible, structural_obstacle
from planner.automata.translate import translate
from planner.io import plant_from_mapping
from planner.model.calendar import Outage
from planner.model.quantities import FOREVER, TICKS_PER_SECOND
from planner.model.state import initial_state
from tests.support.proofs import search_exactly


def bakery(materials=(), mix=(), bake=(), units=(), quantity=1):
    """Bread, beside an order for tea that nothing holds up."""
    stocks = {"flour": {"initial": "unlimited"}, "dough": {}, "bread": {}, "tea": {}}
    mixing = {"durations": {"mixer": 2}, "consumes": {"flour": 1}, "produces": {"dough": 1}}
    baking = {"durations": {"oven": 5}, "consumes": {"dough": 1}, "produces": {"bread": 1}}
    brewing = {"durations": {"kettle": 1}, "produces": {"tea": 1}}
    return plant_from_mapping(
        {
            "units": {"mixer": {}, "oven": {}, "kettle": {}, **dict(units)},
            "materials": stocks | dict(materials),
            "tasks": {"mix": mixing | dict(mix), "bake": baking | dict(bake), "brew": brewing},
            "orders": [
                {"id": "loaves", "product": "bread", "quantity": quantity},
                {"id": "cup", "product": "tea", "quantity": 1},
            ],
        }
    )


def whole_reason(plant, state=None):
    cost, search = search_exactly(plant, state)
    assert (cost, search.exhausted) == (None, True)
    return explain_infeasible(translate(plant, state or initial_state(plant)))


def reason(plant, state=None):
    held_up, cause = whole_reason(plant, state).split(": ", 1)
    assert held_up == "order loaves cannot be completed"
    return cause


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (
            bakery({"flour": {"initial": 2.5}}, quantity=3),
            "flour is short, with 3 needed and 2.5 to be had: no task makes it",
        ),
        (
            bakery({"dough": {"capacity": 1}}, mix={"produces": {"dough": 2}}),
            "mix makes a batch of 2 dough, which does not fit its capacity of 1",
        ),
        (
            bakery({"bread": {"capacity": 2}}, quantity=3),
            "it takes 3 bread at once, more than its capacity of 2",
        ),
        (
            bakery({"crumbs": {"max_wait": 9}}, bake={"produces": {"bread": 1, "crumbs": 1}}),
            "bake makes crumbs, which has a max_wait, but nothing takes it",
        ),
        (
            bakery(
                {"dough": {"capacity": 3}},
                mix={"produces": {"dough": 2}},
                bake={"consumes": {"dough": 3}},
            ),
            "bake takes 3 dough at once, but that tank only ever holds 0 or 2: "
            "a further batch of mix would exceed its capacity of 3",
        ),
    ],
)
def test_a_plain_obstacle_needs_no_search(plant, cause):
    assert structural_obstacle(translate(plant, initial_state(plant))).endswith(cause)
    assert reason(plant).endswith(cause)


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (
            bakery({"dough": {"max_wait": 1}}, bake={"consumes": {"dough": 2}}),
            "dough cannot be taken within its max_wait of 1 on its way from mix to bake",
        ),
        (
            bakery(
                {"leaven": {"initial": 1}},
                mix={"consumes": {"flour": 1, "leaven": 1}},
                bake={"produces": {"bread": 1, "leaven": 0.5}},
                quantity=2,
            ),
            "leaven is short, with 1 in stock or on its way",
        ),
    ],
)
def test_the_limit_to_blame_is_found_by_lifting_it(plant, cause):
    assert reason(plant) == cause


def test_a_unit_that_goes_down_for_good_is_named():
    plant = bakery(quantity=2)
    outages = {"oven": (Outage(9 * TICKS_PER_SECOND, FOREVER),)}
    assert reason(plant, replace(initial_state(plant), outages=outages)) == "oven is down from 9 on"


@pytest.mark.parametrize("orders", [20, 150])
def test_one_hopeless_product_is_found_in_a_large_plant(orders):
    file = paint(orders)
    file["materials"]["p7_1"]["max_wait"] = 5
    file["tasks"]["p7_step1"] |= {"durations": {"mixer1": 50}, "family": "black"}
    file["tasks"]["p7_step2"] |= {"durations": {"mixer1": 30}, "family": "white"}
    assert whole_reason(plant_from_mapping(file)) == (
        "order o7 cannot be completed: "
        "p7_1 cannot be taken within its max_wait of 5 on its way from p7_step1 to p7_step2"
    )


def test_a_long_campaign_is_refuted_by_its_first_batch():
    file = three_stage(100, 100)
    file["materials"]["B32"]["max_wait"] = 3
    assert whole_reason(plant_from_mapping(file)).startswith("order y-1 cannot be completed: B32 ")


def test_a_stopped_explanation_still_names_the_orders():
    plant = bakery({"dough": {"max_wait": 1}}, bake={"consumes": {"dough": 2}})
    assert "loaves" in explain_infeasible(translate(plant, initial_state(plant)), lambda: True)
