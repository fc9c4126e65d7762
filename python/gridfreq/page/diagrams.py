"""Phasor diagrams."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..sinks.summary import with_unit
from .document import table, text


class Arrow(NamedTuple):
    name: str
    phasor: complex
    unit: str
    colour: str
    full_scale: float  #: zero for a value that is only listed
    is_dashed: bool


def _drawn(arrow: Arrow, length: float, degrees: float) -> str:
    head = min(8, length)
    fill, dashes = ("white", "5 3") if arrow.is_dashed else (arrow.colour, "none")
    return (
        f'<g transform="rotate({-degrees:.2f})" stroke="{arrow.colour}" fill="{fill}">'
        f"<title>{text(arrow.name)}</title>"
        f'<path d="M0 0H{length - head:.1f}" stroke-width="2" stroke-dasharray="{dashes}"/>'
        f'<path d="M{length:.1f} 0l{-head:.1f} {head / 2.5:.1f}v{-head / 1.25:.1f}z"/></g>'
    )


def diagram(caption: str, arrows: Sequence[Arrow]) -> str:
    shapes = [f'<circle r="{radius}" class="rule"/>' for radius in (50, 100)]
    shapes.append('<path d="M-100 0H100M0-100V100" class="rule"/>')
    rows = []
    for arrow in (arrow for arrow in arrows if np.isfinite(arrow.phasor)):
        degrees = np.degrees(np.angle(arrow.phasor))
        rows.append(
            (arrow.name, with_unit(abs(arrow.phasor), arrow.unit), f"{round(degrees, 1) + 0:.1f}°")
        )
        if arrow.full_scale and (length := 100 * abs(arrow.phasor) / arrow.full_scale) > 2:
            shapes.append(_drawn(arrow, length, degrees))
    return (
        f'<figure><figcaption>{text(caption)}</figcaption><svg viewBox="-105 -105 210 210" '
        'role="img">'
        f"{''.join(shapes)}</svg>{table(('', 'RMS', 'angle'), rows)}</figure>"
    )
