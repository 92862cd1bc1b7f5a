"""Where the boxes, arrows and labels of a path diagram go. All lengths are in inches.

Box 0 is X, the last box is Y, and the mediators lie between them in order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

Pair = tuple[int, int]


@dataclass(frozen=True)
class Plan:
    centres: np.ndarray  # (boxes, 2)
    arrows: np.ndarray  # (arrows, start and end, 2)
    labels: np.ndarray  # (arrows, 2)
    bounds: tuple[np.ndarray, np.ndarray]  # lower left and upper right


def arrange(boxes: np.ndarray, pairs: list[Pair], labels: np.ndarray) -> Plan:
    """Lay out boxes and labels of the given sizes, spreading them until no labels collide."""
    last = len(boxes) - 1
    parallel = last > 2 and not any(0 < i < last and 0 < j < last for i, j in pairs)
    label = labels.max(axis=0, initial=0.2)
    for spread in 1.12 ** np.arange(10):
        centres = spread * (_stack(boxes, label) if parallel else _arch(boxes, label))
        arrows = np.array([_ends(centres, boxes, pair, parallel) for pair in pairs])
        arrows = arrows.reshape(-1, 2, 2)
        spots, clear = _place_labels(arrows, labels, centres, boxes)
        if clear:
            break
    middles, halves = np.vstack([centres, spots]), np.vstack([boxes, labels]) / 2
    bounds = (middles - halves).min(axis=0) - 0.12, (middles + halves).max(axis=0) + 0.12
    return Plan(centres, arrows, spots, bounds)


def _stack(boxes: np.ndarray, label: np.ndarray) -> np.ndarray:
    """Parallel mediators in a column, half above the direct path and half below."""
    count = len(boxes) - 2
    above = (count + 1) // 2
    step = max(boxes[1, 1] + 0.2, 1.6 * label[1] + 0.1, 1.0 if count == 2 else 0.0)
    heights = [step * (above - i - (i >= above)) for i in range(count)]
    gap = boxes[1, 0] / 2 + max(1.4, label[0] + 0.7) + 0.25 * (count - 2)
    x, y = (-gap - boxes[0, 0] / 2, 0), (gap + boxes[-1, 0] / 2, 0)
    return np.array([x, *((0, height) for height in heights), y])


def _arch(boxes: np.ndarray, label: np.ndarray) -> np.ndarray:
    """A chain of mediators on an ellipse over X and Y, so that no arrow crosses a box."""
    count = len(boxes) - 2
    # The more mediators, the further round the ellipse X and Y move to make room.
    dip = np.radians(min(max(count - 2, 0) * 16, 58))
    angles = np.linspace(np.pi + dip, -dip, count + 2)
    width, height = boxes.max(axis=0)
    across = max(2.2, width + label[0] / 2 + 0.5) * (1 + 0.11 * (count - 1))
    up = max(1.45, height + label[1] + 0.6) * (1 + 0.19 * (count - 1))
    if count == 2:
        angles[1:3] = np.radians([120, 60])
        across, up = max(across, width + label[0] + 0.7), 1.2 * up
    return np.column_stack([across * np.cos(angles), up * np.sin(angles)])


def _ends(centres: np.ndarray, boxes: np.ndarray, pair: Pair, parallel: bool) -> np.ndarray:
    source, target = pair
    if parallel:
        return np.array([_side(centres, boxes, source, target), _side(centres, boxes, *pair[::-1])])
    line = centres[target] - centres[source]
    leave, arrive = (1 / np.max(np.abs(line) / (boxes[i] / 2 + 0.04)) for i in pair)
    return np.array([centres[source] + leave * line, centres[target] - arrive * line])


def _side(centres: np.ndarray, boxes: np.ndarray, box: int, towards: int) -> np.ndarray:
    """A point on the side of a box; at X and Y the points fan out to keep arrowheads apart."""
    across, up = centres[towards] - centres[box]
    fan = up / np.abs(centres[:, 1]).max() if box in (0, len(boxes) - 1) else 0.0
    return centres[box] + [np.sign(across) * (boxes[box, 0] / 2 + 0.04), fan * boxes[box, 1] * 0.45]


def _place_labels(
    arrows: np.ndarray, labels: np.ndarray, centres: np.ndarray, boxes: np.ndarray
) -> tuple[np.ndarray, bool]:
    """Slide each label along its own arrow to where it covers least, shortest arrow first."""
    along = np.linspace(0.12, 0.88, 39)
    fine = np.linspace(0, 1, 80)
    tracks = arrows[:, :1] + fine[:, None] * (arrows[:, 1:] - arrows[:, :1])
    spots = np.zeros((len(arrows), 2))
    taken, sizes = list(centres), list(boxes + 0.25)
    clear = True
    for i in np.argsort(np.hypot(*(arrows[:, 1] - arrows[:, 0]).T), kind="stable"):
        options = arrows[i, 0] + along[:, None] * (arrows[i, 1] - arrows[i, 0])
        reach = (labels[i] + np.array(sizes)) / 2
        hits = (np.abs(options[:, None] - np.array(taken)) < reach).all(axis=2).sum(axis=1)
        others = np.delete(tracks, i, axis=0)
        covered = (np.abs(options[:, None, None] - others) < labels[i] / 2 + 0.02).all(axis=3)
        best = np.argmin(100 * hits + covered.any(axis=2).sum(axis=1) + np.abs(along - 0.5))
        spots[i] = options[best]
        taken.append(spots[i])
        sizes.append(labels[i])
        clear &= bool(hits[best] == 0)
    return spots, clear
