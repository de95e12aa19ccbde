import pytest

from batchreach.resources import config_folder
from simulator.study.file import load_study, merge_patch
from tests.support.commands import run_command
from tests.support.studies import SECOND_FILLER, write_study


@pytest.mark.parametrize(
    ("target", "patch", "merged"),
    [
        ({"a": {"b": 1, "c": 2}}, {"a": {"b": 3}}, {"a": {"b": 3, "c": 2}}),
        ({"a": 1, "b": 2}, {"a": None, "c": None}, {"b": 2}),
        ({"a": [1, 2]}, {"a": [3]}, {"a": [3]}),
        ({"a": 1}, {"a": {"b": {"c": None}}}, {"a": {"b": {}}}),
    ],
)
def test_a_variant_is_a_merge_patch(target, patch, merged):
    assert merge_patch(target, patch) == merged


def test_a_patch_leaves_the_other_uses_of_a_yaml_anchor_alone():
    shared = {"x": 1}
    assert merge_patch({"a": shared, "b": shared}, {"a": {"x": 2}}) == {
        "a": {"x": 2},
        "b": {"x": 1},
    }


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"variants": {"today": {}, "cut": {"units": {"filler": None}}}},
            "variants.cut: is no valid plant: tasks.fill.durations.filler: unknown unit 'filler'",
        ),
        (
            {"variants": {"today": {}, "big": {"materials": {"paint": {"capcity": 9}}}}},
            "did you mean 'capacity'?",
        ),
        (
            {
                "variants": {
                    "a": {},
                    "b": {"materials": {"tins": None}, "tasks": {"fill": None}, "orders": []},
                }
            },
            "variants.b: does not suit",
        ),
        (
            {
                "variants": {
                    "a": {
                        "receipts": [{"material": "paint", "quantity": 1, "at": "2031-01-01T08:00"}]
                    }
                }
            },
            "say with `start`",
        ),
        ({"variants": {"today": [1]}}, "variants.today: must be a mapping"),
        ({"variants": {}}, "variants: needs at least one entry"),
        ({"seeds": 0}, "seeds: needs at least one entry"),
        ({"seeds": 2.5}, "seeds: must be a whole number"),
        ({"seeds": [1, 2, 1]}, "seeds[2]: 1 is listed twice"),
        ({"seeds": 90_000}, "would make 180,000 replays"),
        ({"scenarios": ["endless.yaml"]}, "endless.yaml: never ends"),
        ({"scenarios": ["absent.yaml"]}, "absent.yaml"),
        ({"settings": {"search_tme": 1}}, "did you mean 'search_time'?"),
        ({"start": "soon"}, "start: "),
        ({"format": 2, "new": 1}, "format 2 is newer"),
    ],
)
def test_a_bad_study_is_refused_before_anything_runs(keys, message, tmp_path):
    (tmp_path / "endless.yaml").write_text("arrivals: [{every: 20, products: [tins]}]")
    status, _, err = run_command("study", write_study(tmp_path, **keys), "--out", tmp_path / "out")
    assert status == 2
    assert message in err
    assert not (tmp_path / "out").exists()


def test_a_variant_that_changes_nothing_of_use_gets_a_warning(tmp_path):
    variants = {
        "today": None,
        "misspelt": {"materials": {"piant": {"capacity": 9}}},
        "empty": {"units": {"filler2": None}},
        "fine": SECOND_FILLER,
    }
    assert load_study(write_study(tmp_path, variants=variants)).warnings == [
        "variants.misspelt: materials.piant: no task names it",
        "variants.empty: is the same plant as the baseline",
    ]


def test_a_saturday_shift_takes_time_0_from_the_plant(tmp_path):
    def shifts(days):
        calendars = {"days": {"week": {days: ["06:00-14:00"]}}}
        units = {"filler": {"calendar": "days"}}
        return {"start": "2031-03-03T00:00", "calendars": calendars, "units": units}

    variants = {"today": shifts("mon-fri"), "saturday": shifts("mon-sat")}
    study = load_study(write_study(tmp_path, variants=variants))
    assert {each.origin.isoformat() for each in study.replications} == {"2031-03-03T00:00:00+00:00"}
    assert study.warnings == []


def test_the_example_is_a_valid_study():
    study = load_study(config_folder() / "studies" / "paint.yaml")
    assert (study.baseline, len(study.replications), study.warnings) == ("today", 40, [])
