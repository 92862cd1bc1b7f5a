"""From a file to a result: what read_data leaves for mediate to decide."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import mediation_core as mc

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ARMS = {1: "wait", 2: "drug", 3: "talk"}
LIKERT = {code: f"level {code}" for code in range(1, 8)}
CLEAN = mc.datasets.tal_or().assign(arm=np.resize([1, 2, 3], 123))


def analyse(data, x, **options):
    return mc.mediate(data, x=x, m="import", y="reaction", n_resamples=400, rng=1, **options)


@pytest.fixture
def sav(tmp_path):
    path = tmp_path / "study.sav"
    labels = {"cond": {0: "inside", 1: "front"}, "arm": ARMS, "import": LIKERT}
    labels["pmi"] = {1: "not at all", 7: "very much"}
    measures = {"arm": "nominal", "import": "ordinal"}
    pyreadstat.write_sav(CLEAN, path, variable_value_labels=labels, variable_measure=measures)
    return path


def test_a_labelled_x_and_a_likert_mediator_give_the_clean_analysis(sav):
    data = mc.read_data(sav)
    for x in ("cond", "pmi"):
        pd.testing.assert_frame_equal(analyse(data, x).effects, analyse(CLEAN, x).effects)
    assert analyse(data[data.age > 19], "cond").reference == "inside"
    for reference in ("front", 1):
        flipped = analyse(data, "cond", reference=reference)
        assert flipped.indirect == pytest.approx(-analyse(CLEAN, "cond").indirect)


def test_three_labelled_codes_are_groups_until_the_user_says_otherwise(sav):
    expected = analyse(CLEAN.assign(arm=CLEAN.arm.map(ARMS)), "arm", reference="wait").effects
    with pytest.warns(UserWarning, match="'arm' has a label.*as groups"):
        guessed = analyse(mc.read_data(sav), "arm")
    confirmed = analyse(mc.read_data(sav), "arm", categorical="arm")
    for fit in (guessed, confirmed, analyse(mc.read_data(sav, groups="arm"), "arm")):
        pd.testing.assert_frame_equal(fit.effects, expected)
    assert analyse(mc.read_data(sav, groups=[]), "arm").a == analyse(CLEAN, "arm", numeric="arm").a


def test_an_ordinal_labelled_x_is_numbers(sav):
    options = {"x": "import", "m": "pmi", "y": "reaction"}
    with pytest.warns(UserWarning, match="as numbers"):
        assert mc.mediate(mc.read_data(sav), **options).a == mc.mediate(CLEAN, **options).a


@pytest.mark.parametrize("column", ["cond", "age", "reaction"])
def test_a_stray_word_is_refused_with_its_row_in_the_file(tmp_path, column):
    dirty = CLEAN.astype(object)
    dirty.loc[9, column] = "ask again"
    dirty.to_csv(tmp_path / "a.csv", index=False)
    with pytest.warns(UserWarning, match="row 11"):
        data = mc.read_data(tmp_path / "a.csv")
    with pytest.raises(ValueError, match=rf"'{column}'.*row 11 of the file \(index 9\).*ask again"):
        analyse(data, "cond", covariates="age")


@pytest.mark.parametrize("slip", ["Front", "front.", "ｆｒｏｎｔ"])
def test_one_group_in_two_spellings_is_refused(slip):
    data = CLEAN.assign(cond=CLEAN.cond.map({0: "inside", 1: "front"}))
    data.loc[0, "cond"] = slip
    with pytest.raises(ValueError, match="written in two ways"):
        analyse(data, "cond")


def test_a_misspelt_group_draws_a_warning():
    data = CLEAN.assign(cond=CLEAN.cond.map({0: "inside", 1: "front"}))
    data.loc[0, "cond"] = "fornt"
    with pytest.warns(UserWarning, match="'fornt' of 'cond' has only one row"):
        analyse(data, "cond")


def test_a_missing_code_draws_a_warning():
    with pytest.warns(UserWarning, match="'age' contains -99"):
        analyse(CLEAN.assign(age=CLEAN.age.mask(CLEAN.index == 4, -99)), "cond", covariates="age")


@pytest.mark.parametrize("code", ["-99", "nan"])
def test_a_missing_code_among_groups_draws_a_warning(code):
    data = CLEAN.assign(gender=np.resize(["man", "woman", code], 123))
    with pytest.warns(UserWarning, match=f"'gender' contains '?{code}.*as a group"):
        analyse(data, "cond", covariates="gender")


def test_numbers_with_a_unit_do_not_become_groups_unnoticed():
    data = CLEAN.assign(age=CLEAN.age.map("{} years".format))
    with pytest.warns(UserWarning, match="'age' is text with 17 different values"):
        analyse(data, "cond", covariates="age")
    analyse(data, "cond", covariates="age", categorical="age")


def test_blank_and_unused_categories_are_not_groups():
    words = CLEAN.cond.map({0: "inside", 1: "front"}).mask(CLEAN.index < 4, " ")
    data = CLEAN.assign(cond=pd.Categorical(words, [" ", "inside", "front", "Front"]))
    assert analyse(data, "cond").a == analyse(CLEAN[4:], "cond").a


@pytest.mark.parametrize("dtype", ["bool", "boolean", "bool[pyarrow]"])
def test_a_boolean_x_states_its_reference(dtype):
    if "pyarrow" in dtype:
        pytest.importorskip("pyarrow")
    data = CLEAN.astype({"cond": bool}).astype({"cond": dtype})
    fit = analyse(data, "cond")
    assert (fit.reference, fit.a) == ("False", analyse(CLEAN, "cond").a)
    assert analyse(data, "cond", reference=True).a == pytest.approx(-fit.a)


FIVE = pd.DataFrame({"id": range(123), "arm": np.resize([1, 2, 3, 4, 5], 123)})
SCORES = CLEAN[["cond", "import", "reaction"]].assign(id=range(123))


def allocation(folder, kind="sav", labelled=(1, 2, 3, 4, 5), measure="nominal", **options):
    labels = {"variable_value_labels": {"arm": {code: "ABCDE"[code - 1] for code in labelled}}}
    if kind == "sav":
        labels["variable_measure"] = {"arm": measure}
    getattr(pyreadstat, f"write_{kind}")(FIVE, folder / f"a.{kind}", **labels)
    return mc.read_data(folder / f"a.{kind}", **options)


@pytest.mark.parametrize("kind", ["sav", "dta"])
@pytest.mark.parametrize(
    "change",
    [
        lambda arms: arms.merge(SCORES),
        lambda arms: arms.merge(SCORES).rename(columns={"arm": "group"}),
        lambda arms: arms.join(SCORES.drop(columns="id")).assign(arm=arms.arm - 1),
        lambda arms: pd.concat([arms[["arm"]], SCORES], axis="columns").astype({"arm": object}),
        lambda arms: pd.concat([arms.merge(SCORES), SCORES.assign(arm=6)]).drop(columns="id"),
    ],
)
def test_five_arms_whose_rows_cannot_be_traced_are_no_quantity_in_silence(tmp_path, kind, change):
    data = change(allocation(tmp_path, kind))
    arm = "arm" if "arm" in data else "group"
    for roles in ({"x": arm}, {"x": "cond", "covariates": arm}):
        with pytest.warns(UserWarning, match=rf"as a quantity.*categorical=\['{arm}'\]"):
            analyse(data, **roles)
    expected = analyse(data.assign(**{arm: data[arm].map("arm {:g}".format)}), arm).effects
    assert np.allclose(analyse(data, arm, categorical=arm).effects.estimate, expected.estimate)


def test_nor_are_arms_of_which_one_has_no_label(tmp_path):
    data = allocation(tmp_path, labelled=(1, 2, 3, 4))
    data[["import", "reaction"]] = SCORES[["import", "reaction"]]
    with pytest.warns(UserWarning, match="labels do not cover it"):
        analyse(data, "arm")


def test_a_nominal_outcome_is_known_after_such_a_merge(tmp_path):
    with pytest.warns(UserWarning, match="'arm' is nominal"):
        mc.mediate(allocation(tmp_path).merge(SCORES), x="cond", m="import", y="arm")


@pytest.mark.parametrize("options", [{"measure": "scale"}, {"labelled": (1, 5)}, {"groups": []}])
def test_a_quantity_draws_no_such_warning(tmp_path, options):
    fit = analyse(allocation(tmp_path, **options).merge(SCORES), "arm")
    assert fit.a == pytest.approx(np.polyfit(FIVE.arm, SCORES["import"], 1)[0])
