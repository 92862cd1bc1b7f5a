"""The look of the book's figures, and how a figure reaches the page."""

from __future__ import annotations

import base64
import io
from html import escape
from typing import TYPE_CHECKING

from ..reporting.colors import COLORS
from .output import publish, require_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image

# Pixels per inch of figure: as drawn, as shown, and the least at which its text stays legible.
_DRAWN, _SHOWN, _SMALLEST = 190, 104, 50


def use_style() -> None:
    """Give every later matplotlib figure the book's size, type and colours.

    Examples
    --------
    >>> import matplotlib as mpl
    >>> with mpl.rc_context():
    ...     use_style()
    ...     mpl.rcParams["axes.spines.top"]
    False
    """
    import matplotlib as mpl
    from cycler import cycler

    lines = ["blue", "orange", "green", "red", "purple", "sky", "grey", "ink"]
    mpl.rcParams.update(
        {
            "figure.figsize": (6.6, 3.6),
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "figure.constrained_layout.h_pad": 0.08,
            "figure.constrained_layout.w_pad": 0.08,
            "figure.titlesize": 11.5,
            "font.size": 10.5,
            "text.color": COLORS["ink"],
            "axes.prop_cycle": cycler(color=[COLORS[name] for name in lines]),
            "axes.edgecolor": "#555555",
            "axes.labelcolor": COLORS["ink"],
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.axisbelow": True,
            "axes.titlesize": 11,
            "axes.titlelocation": "left",
            # A fixed height spares matplotlib from measuring every label to place the title.
            "axes.titley": 1.0,
            "xtick.color": "#444444",
            "ytick.color": "#444444",
            "xtick.labelsize": 10,
            "ytick.labelsize": 10,
            "grid.color": "#E4E4E4",
            "lines.linewidth": 1.8,
            "lines.markersize": 5,
            "legend.frameon": False,
            "legend.fontsize": 10,
            "image.cmap": "cividis",
        }
    )


def show(figure: Figure, *, alt: str, caption: str | None = None) -> None:
    """Show a figure with a description for readers who cannot see it, then close it.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        The figure.
    alt : str
        What the figure shows. Outside a notebook this is printed in its place.
    caption : str, optional
        What to see in it. The built book numbers the figures that have one.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> show(Figure(), alt="An empty figure")
    [Figure: An empty figure]
    """
    require_text(alt, "alt", "what the figure shows")
    publish(captioned(image_html(rasterize(figure), alt), caption), f"[Figure: {alt}]")


def captioned(html: str, caption: str | None) -> str:
    if caption is None:
        return html
    require_text(caption, "caption", "what to see in the figure")
    return (
        f'<figure class="mc-captioned" style="margin:0">{html}'
        f'<figcaption class="tex2jax_ignore mathjax_ignore">{escape(caption)}</figcaption></figure>'
    )


def rasterize(figure: Figure) -> Image:
    """Draw `figure` once (savefig draws it twice) and close it."""
    import matplotlib.pyplot as plt
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    if not isinstance(figure, Figure):
        raise ValueError(
            f"Expected a matplotlib Figure, not {type(figure).__name__}; "
            "use the `fig` of `fig, ax = plt.subplots()`, or `ax.figure`."
        )
    plt.close(figure)
    dpi = figure.dpi
    figure.set_dpi(_DRAWN)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    figure.set_dpi(dpi)
    drawing = Image.frombytes("RGBA", size, pixels)
    # White behind a transparent figure keeps its dark text legible on a dark page.
    page = Image.new("RGB", size, "white")
    page.paste(drawing, mask=drawing)
    return page


def data_uri(image: Image) -> str:
    """The image as a palette PNG, a third of the size of a true-colour one."""
    from PIL.Image import Quantize

    reduced = image.quantize(128, method=Quantize.FASTOCTREE)
    # The background is averaged with its near neighbours; make it white again.
    palette = reduced.getpalette() or []
    for start in range(0, len(palette), 3):
        if min(palette[start : start + 3]) >= 252:
            palette[start : start + 3] = [255, 255, 255]
    reduced.putpalette(palette)
    file = io.BytesIO()
    reduced.save(file, format="png")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def image_html(image: Image, alt: str) -> str:
    """An image that shrinks with the page as far as is legible, and then scrolls."""
    width, height = (round(pixels * _SHOWN / _DRAWN) for pixels in image.size)
    smallest = round(image.width * _SMALLEST / _DRAWN)
    return (
        '<div class="mc-figure" style="overflow-x:auto">'
        f'<img src="{data_uri(image)}" alt="{escape(alt)}" width="{width}" height="{height}" '
        f'style="max-width:100%;min-width:{smallest}px;height:auto"></div>'
    )
