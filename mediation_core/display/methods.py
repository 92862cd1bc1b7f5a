"""Each method's name in words, and its colour, so that both are the same on every page."""

from ..reporting.colors import COLORS

_METHODS = {
    "baron_kenny": ("Baron–Kenny", "#8B5A2B"),
    "joint_significance": ("joint significance", COLORS["ink"]),
    "joint_hc3": ("joint significance, HC3", "#555555"),
    "sobel": ("Sobel", COLORS["grey"]),
    "product": ("product", COLORS["green"]),
    "product_hc3": ("product, HC3", "#00664A"),
    "meeker": ("M", "#6B8E23"),
    "empirical_m": ("empirical-M", "#A3B545"),
    "monte_carlo": ("Monte Carlo", "#44B8A8"),
    "jackknife": ("jackknife", "#B09070"),
    "percentile": ("percentile", COLORS["blue"]),
    "bc": ("BC", COLORS["red"]),
    "bca": ("BCa", COLORS["orange"]),
    "bootstrap_t": ("bootstrap-t", COLORS["purple"]),
    "bootstrap_q": ("bootstrap-Q", "#882255"),
    "bc_mean": ("mean correction", "#F08A5D"),
    "bc_median": ("median correction", COLORS["sky"]),
    "bc_medcouple": ("medcouple correction", "#B8860B"),
    "hall": ("Hall", "#5E3C99"),
}
NAME = {method: name for method, (name, _) in _METHODS.items()}
COLOR = {method: color for method, (_, color) in _METHODS.items()}
