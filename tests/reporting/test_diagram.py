from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import mediation_core as mc
from mediation_core.model.process import MODELS
from mediation_core.reporting.colors import COLORS
from mediation_core.reporting.figures import diagram

RNG = np.random.default_rng(0)
MEDIATORS = [f"a rather long name for mediator {i}" for i in range(10)]
DATA = pd.DataFrame(RNG.normal(size=(200, 15)), columns=["x", "w", "z", "y", "y2", *MEDIATORS])
DATA["arm"], DATA["m"] = (
    RNG.choice(list("abcde"), 200),
    DATA.x * (1 + DATA.w) + RNG.normal(size=200),
)


def draw(fit=None, plot=None, **options):
    fit = fit or mc.mediate(DATA, **{"x": "x", "m": "m", "y": "y"} | options)
    figure = fit.plot_diagram(**plot or {})
    plt.close(figure)
    return fit, figure, [text.get_text() for text in figure.axes[0].texts]


def assert_complete_and_clear(fit, figure, texts):
    moderators = fit.variables.index[fit.variables.role == "moderator"]
    for label, path in fit.paths.iterrows():
        own = any(path.source.partition("[")[0] == w for w in moderators)
        if not own and label != "c" and not label.endswith("(total)") and abs(path.estimate) > 1e-3:
            assert f"{abs(path.estimate):.3f}" in " ".join(texts), label
    boxes = [text.get_window_extent().padded(-1) for text in figure.axes[0].texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


@pytest.mark.parametrize(
    ("x", "count", "serial"),
    [("x", 10, False), ("x", 6, True), ("arm", 3, False), ("arm", 2, True)],
)
def test_every_path_is_drawn_inside_the_figure_and_clear_of_the_others(x, count, serial):
    assert_complete_and_clear(*draw(x=x, m=MEDIATORS[:count], serial=serial))


@pytest.mark.parametrize("number", MODELS)
def test_so_it_is_in_every_process_model(number):
    _, w, z = MODELS[number]
    count = 4 if number in (80, 81, 82) else 2
    options = {"w": "w" if w else None, "z": "z" if z else None}
    assert_complete_and_clear(*draw(model=number, m=MEDIATORS[:count], **options))


def test_and_with_several_causes_and_outcomes():
    equations = ["m ~ x * z", "y ~ m + x", "y2 ~ m + z + y"]
    assert_complete_and_clear(*draw(mc.path_model(DATA, equations, x=["x", "z"], y=["y", "y2"])))


def test_a_moderated_path_is_written_as_a_function_of_its_moderator():
    fit, _, texts = draw(model=7, w="w", plot={"names": {"w": "Age"}, "decimals": 2})
    a1, a3 = fit.paths.estimate[["x -> m", "x:w -> m"]]
    assert {f"{a1:.2f} + {a3:.2f} W", "W: Age"} <= set(texts)


def test_names_are_not_read_as_mathematics():
    _, figure, texts = draw(plot={"names": {"x": r"$\frac{$", "m": "<b>é_1</b>"}})
    figure.canvas.draw()
    assert {r"$\frac{$", "<b>é_1</b>"} <= set(texts)
    with pytest.raises(ValueError, match="'mm'"):
        draw(plot={"names": {"mm": "Mediator"}})


def test_paths_that_are_not_significant_are_dashed():
    fit, figure, _ = draw()
    solid = [line.get_linestyle() == "-" for line in figure.axes[0].lines]
    assert (
        solid == (fit.paths.p_value[["c_prime", "a", "b"]] < 0.05).tolist() == [False, True, False]
    )


def test_text_shrinks_to_fit_the_axes_it_is_given():
    own, (small, _) = plt.subplots(1, 2, figsize=(5, 2))
    assert draw(plot={"ax": small})[1] is own
    assert max(text.get_fontsize() for text in small.texts) < 8


@pytest.mark.parametrize("number", [7, 8, 15, 59])
def test_in_half_a_page_the_text_is_legible(number):
    _, (half, _) = plt.subplots(1, 2, figsize=(6.5, 2.6), layout="constrained")
    fit, figure, texts = draw(model=number, w="w", plot={"ax": half})
    figure.canvas.draw()
    assert_complete_and_clear(fit, figure, texts)
    assert min(text.get_fontsize() for text in half.texts[:-1]) >= 7  # the last is the note


@pytest.mark.parametrize("number", [8, 15, 59])
def test_a_moderators_pointers_go_their_own_ways(number):
    _, (half, _) = plt.subplots(1, 2, figsize=(6.5, 2.6), layout="constrained")
    diagram(draw(model=number, w="w")[0].record.model, [], half)
    plt.close(half.figure)
    shafts = [line.get_xydata() for line in half.lines if line.get_color() == COLORS["green"]]
    angles = [np.degrees(np.arctan2(*(end - start))) for start, end in shafts]
    assert angles and all(abs(one - other) > 15 for one, other in combinations(angles, 2))


@pytest.mark.parametrize(
    ("names", "boxes", "letter"),
    [
        ({"w": "W"}, {"x", "m", "y", "W"}, "W"),
        ({"w": "Z"}, {"x", "m", "y", "Z"}, "Z"),
        ({"w": "Age", "m": "W"}, {"x", "W", "y", "Z: Age"}, "Z"),
    ],
)
def test_a_letter_names_one_variable_once(names, boxes, letter):
    _, _, texts = draw(model=7, w="w", plot={"names": names})
    assert set(texts[:4]) == boxes
    assert [text[-1] for text in texts if " + " in text] == [letter]


def test_a_write_up_dashes_paths_at_its_own_level(monkeypatch, tmp_path):
    fit, drawn = draw()[0], []
    alpha = round(fit.paths.p_value[["c_prime", "b"]].max() + 0.01, 2)
    monkeypatch.setattr(plt, "close", drawn.append)
    fit.report(level=1 - alpha).save(tmp_path / "results.html")
    (ax,) = drawn[0].axes
    assert [line.get_linestyle() for line in ax.lines] == ["-"] * 3
    assert f"{alpha:.2f}"[1:] in ax.texts[-1].get_text()
