from itertools import combinations

import matplotlib.pyplot as plt
import pytest

from mediation_core.reporting.diagram import path_diagram


def draw(x, mediators, serial, ax=None):
    pairs = [(source, target) for source in x for target in [*mediators, "y"]]
    pairs += [(source, "y") for source in mediators]
    pairs += list(combinations(mediators, 2)) if serial else []
    arrows = {pair: (f"−0.{i:02}*", i % 2 == 0) for i, pair in enumerate(pairs)}
    figure = path_diagram(x=x, mediators=mediators, y="y", arrows=arrows, note="A note.", ax=ax)
    figure.canvas.draw()
    plt.close(figure)
    return figure, arrows


@pytest.mark.parametrize(
    ("dummies", "count", "serial"),
    [(1, 1, False), (1, 10, False), (1, 2, True), (1, 6, True), (4, 3, False), (2, 3, True)],
)
def test_every_label_is_drawn_inside_the_figure_and_clear_of_the_others(dummies, count, serial):
    mediators = [f"a rather long name for mediator {i}" for i in range(count)]
    figure, arrows = draw([f"x{i}" for i in range(dummies)], mediators, serial)
    texts = figure.axes[0].texts
    for label, _ in arrows.values():
        assert sum(text.get_text().endswith(label) for text in texts) == 1
    boxes = [text.get_window_extent().padded(-1) for text in texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_names_are_not_read_as_mathematics():
    figure, _ = draw([r"$\frac{$"], ["<b>é_1</b>"], False)
    assert {r"$\frac{$", "<b>é_1</b>"} <= {text.get_text() for text in figure.axes[0].texts}


def test_paths_that_are_not_significant_are_dashed():
    figure, arrows = draw(["x"], ["m"], False)
    solid = [line.get_linestyle() == "-" for line in figure.axes[0].lines]
    assert solid == [significant for _, significant in arrows.values()]


def test_text_shrinks_to_fit_the_axes_it_is_given():
    own, (small, _) = plt.subplots(1, 2, figsize=(5, 2))
    figure, _ = draw(["x"], ["m"], False, ax=small)
    assert figure is own
    assert max(text.get_fontsize() for text in small.texts) < 8


def test_an_arrow_to_an_unknown_name_is_refused():
    with pytest.raises(ValueError, match="'z'"):
        path_diagram(x=["x"], mediators=["m"], y="y", arrows={("x", "z"): ("a", True)})
