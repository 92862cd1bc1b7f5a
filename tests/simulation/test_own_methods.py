"""Resuming a checkpoint that holds the user's own methods."""

import importlib
import runpy
import shutil
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import mediation_core as mc
from mediation_core.experiments.resuming import own_methods
from mediation_core.simulation import engine

pytestmark = pytest.mark.filterwarnings("error")


def run(folder, method, **others):
    methods = (method if isinstance(method, dict) else {"mine": method}) | others
    design = {"n": 20, "n_reps": 600, "n_resamples": 50, "rng": 1}
    return mc.simulate(mc.Population(0.3, 0.3), methods=methods, **design, checkpoint=folder)


def counting(sides, calls):
    def method(effect, level):
        calls.append(level)
        return effect.estimate - sides[0], effect.estimate + sides[1]

    return method


def test_a_refusal_names_the_setting(tmp_path):
    table = run(tmp_path, counting((1, 2), []))
    assert_frame_equal(run(tmp_path, counting((1, 2), calls := [])), table)
    assert not calls
    with pytest.raises(ValueError, match=r"'mine' differs in sides \(.*Use a new folder"):
        run(tmp_path, counting((1, 3), []))


def test_a_method_that_counts_its_calls_resumes_but_cannot_hide_a_change(tmp_path):
    table = run(tmp_path, method := counting(sides := [1, 2], []))
    (tmp_path / "piece-0-1.json").unlink()
    with pytest.warns(UserWarning, match="differs in calls.*a counter or a cache") as caught:
        assert_frame_equal(run(tmp_path, method), table)
    assert caught[0].filename == __file__
    sides[1] = 3
    with pytest.raises(ValueError, match="differs in sides"):
        run(tmp_path, method)


def test_what_cannot_be_compared_draws_a_warning_only_on_resuming(tmp_path):
    widths = (1 for _ in range(99))

    def method(effect, level):
        return effect.estimate, effect.estimate + (widths is not None)

    run(tmp_path, method)
    with pytest.warns(UserWarning, match=r"Cannot tell.*widths \(a generator\).*new folder"):
        run(tmp_path, method)


def test_other_code_is_only_doubted_on_another_python(tmp_path, monkeypatch):
    run(tmp_path, lambda effect, level: (effect.a, effect.a + 1))
    with pytest.raises(ValueError, match="differs in its code"):
        run(tmp_path, lambda effect, level: (effect.a, 1 + effect.a))
    monkeypatch.setattr(own_methods, "PYTHON", "9.9")
    with pytest.warns(UserWarning, match="began on Python 3"):
        run(tmp_path, lambda effect, level: (effect.a, 1 + effect.a))


def test_a_reinstalled_library_draws_a_warning(tmp_path, monkeypatch):
    (site := tmp_path / "site-packages").mkdir()
    (site / "lab_tools.py").write_text("def width(): return 1")
    monkeypatch.syspath_prepend(site)
    tools = importlib.import_module("lab_tools")
    monkeypatch.setitem(sys.modules, "lab_tools", sys.modules.pop("lab_tools"))  # to forget it

    def method(effect, level):
        return effect.a, effect.a + tools.width()

    run(tmp_path / "run", method)
    (site / "lab_tools.py").write_text("def width(): return 2")
    with pytest.warns(UserWarning, match="differs in lab_tools, but"):
        run(tmp_path / "run", method)


@pytest.mark.parametrize("lost", ["methods.json", "design.json"])
def test_a_lost_file_neither_stops_a_run_nor_lets_a_change_in(tmp_path, lost):
    table = run(tmp_path, counting((1, 2), []))
    (tmp_path / lost).write_text("{")
    with pytest.raises(ValueError, match="another run"):
        run(tmp_path, counting((1, 3), []))
    assert_frame_equal(run(tmp_path, counting((1, 2), [])), table)


@pytest.fixture
def old(tmp_path):
    """Folders that version 1.0 wrote with the methods beside them. Never regenerate them."""
    return shutil.copytree(Path(__file__).parent / "checkpoint_own_methods", tmp_path / "old")


def methods_in(folder):
    return runpy.run_path(str(folder / "methods.txt"))


def test_an_old_folder_whose_fingerprint_missed_nothing_resumes_in_silence(old, monkeypatch):
    found = methods_in(old)
    methods = {name: found[name] for name in ("plain", "partial")}
    (old / "complete" / "piece-0-1.json").unlink()
    computed, tally = [], engine._tally
    monkeypatch.setattr(engine, "_tally", lambda *a: computed.append(a[1].index) or tally(*a))
    table = run(old / "complete", methods)
    assert computed == [1]
    assert list(table["width"]) == pytest.approx([0.4 * 2**0.5, 0.4 * 3**0.5])
    found["plain"].__globals__["WIDTH"] = 0.3
    with pytest.raises(ValueError, match="methods is"):
        run(old / "complete", methods)


def test_an_old_folder_that_may_have_missed_a_setting_says_so(old):
    method = methods_in(old)["with_tuple"]
    method.__globals__["SIDES"] = (1, 1)
    with pytest.warns(UserWarning, match="did not record all that 'mine' depends on"):
        assert run(old / "tuple", method)["width"][0] == pytest.approx(0.4)


def test_an_old_folder_with_lambdas_on_one_line_and_the_old_hall_says_both(old):
    with pytest.warns(UserWarning) as caught:
        run(old / "lambda", methods_in(old)["other"], hall="hall")
    hall, doubt = caught
    assert "old formula" in str(hall.message) and "did not record" in str(doubt.message)
    assert hall.filename == doubt.filename == __file__
