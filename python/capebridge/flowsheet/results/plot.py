"""Line plots as SVG text, so that a report needs neither a library nor a script."""

import math
from collections.abc import Mapping, Sequence
from html import escape

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 440, 250, 66, 16, 28, 42
# Okabe and Ito's colours, which people with colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
_LEGEND_ROW = 16

Series = Mapping[str, Sequence[tuple[float, float]]]


def line_plot(series: Series, title: str, x_label: str, is_logarithmic: bool = False) -> str:
    """Points that are not finite are left out."""
    lines = {
        name: [
            (x, math.log10(max(y, 1e-16)) if is_logarithmic else y)
            for x, y in points
            if math.isfinite(y)
        ]
        for name, points in series.items()
    }
    every = [point for points in lines.values() for point in points] or [(0.0, 0.0)]
    xs, ys = [x for x, _ in every], [y for _, y in every]
    x_ticks, y_ticks = _ticks(xs, all(x == int(x) for x in xs)), _ticks(ys, is_logarithmic)

    def across(x: float) -> float:
        return round(
            _LEFT + (x - x_ticks[0]) / (x_ticks[-1] - x_ticks[0]) * (_WIDTH - _LEFT - _RIGHT), 1
        )

    def up(y: float) -> float:
        return round(
            _HEIGHT
            - _BOTTOM
            - (y - y_ticks[0]) / (y_ticks[-1] - y_ticks[0]) * (_HEIGHT - _TOP - _BOTTOM),
            1,
        )

    parts = [
        _text(_LEFT, 16, title, 'font-weight="600"'),
        _text((_LEFT + _WIDTH) / 2, _HEIGHT - 6, x_label, 'text-anchor="middle"'),
    ]
    for y in y_ticks:
        parts.append(f'<path d="M{_LEFT} {up(y)}H{_WIDTH - _RIGHT}" stroke="#e1e4e8"/>')
        parts.append(
            _text(
                _LEFT - 6,
                up(y) + 4,
                f"1e{y:.0f}" if is_logarithmic else f"{y:.6g}",
                'text-anchor="end"',
            )
        )
    parts += [
        _text(across(x), _HEIGHT - _BOTTOM + 16, f"{x:.6g}", 'text-anchor="middle"')
        for x in x_ticks
    ]
    has_legend = any(lines)
    for i, (name, points) in enumerate(lines.items()):
        colour, places = _COLOURS[i % len(_COLOURS)], [(across(x), up(y)) for x, y in points]
        path = " ".join(f"{x},{y}" for x, y in places)
        parts.append(
            f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="1.6"/>'
        )
        parts += [
            f'<circle cx="{x}" cy="{y}" r="2" fill="{colour}"/>'
            for x, y in places
            if len(places) <= 60
        ]
        if has_legend:
            parts.append(
                _text(_LEFT, _HEIGHT + 12 + i * _LEGEND_ROW, f"● {name}", f'fill="{colour}"')
            )
    height = _HEIGHT + has_legend * (len(lines) * _LEGEND_ROW + 4)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" viewBox="0 0 '
        f'{_WIDTH} {height}" '
        f'role="img" aria-label="{escape(title)}" font-family="sans-serif" font-size="11.5" '
        'fill="#24292f">'
        f'<rect width="100%" height="100%" fill="white"/>{"".join(parts)}</svg>'
    )


def _text(x: float, y: float, text: str, attributes: str) -> str:
    return f'<text x="{x}" y="{y}" {attributes}>{escape(text)}</text>'


def _ticks(values: list[float], are_whole: bool) -> list[float]:
    low, high = min(values), max(values)
    if high - low <= 1e-6 * max(abs(low), abs(high)):
        low, high = low - (abs(low) / 10 or 1), high + (abs(high) / 10 or 1)
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = max(next(m * power for m in (1, 2, 5, 10) if (high - low) / (m * power) <= 6), are_whole)
    return [i * step for i in range(math.floor(low / step), math.ceil(high / step) + 1)]
