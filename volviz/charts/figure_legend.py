"""The legends beside a Matplotlib figure."""

from matplotlib.patches import Polygon

from volviz.charts.canvas import Box, Canvas, text_width
from volviz.charts.chart import Chart, ClassKey, ClassStrip
from volviz.drawing.picture import Legend
from volviz.drawing.text.items import Bar

LEGEND_WIDTH = 160

_SIZE, _LINE, _STRIP, _SQUARE, _RAMP = 11, 18, 43, 66, 110


def draw_legends(canvas: Canvas, chart: Chart, box: Box) -> None:
    """Stack the legends from the top of `box`, smaller if they would not fit."""
    key = chart.key
    lengths = [
        1.6 * _LINE + _RAMP * bool(legend.ramp) + _LINE * len(legend.swatches)
        for legend in chart.legends
    ]
    if key:
        lengths.append(_LINE + key.both * (_SQUARE + 1.6 * _LINE) + _STRIP * len(key.strips))
    column = _Column(canvas, box, min(1, box.height / max(sum(lengths), 1)))
    for legend in chart.legends:
        column.add_legend(legend)
    if key:
        column.add_key(key)


class _Column:
    def __init__(self, canvas: Canvas, box: Box, scale: float) -> None:
        self._pen, self._box, self._scale = canvas, box, scale
        self._size, self._top = _SIZE * scale, box.top

    def add_legend(self, legend: Legend) -> None:
        canvas, size = self._pen, self._size
        self._heading(legend.title)
        if legend.ramp:
            bar = self._take(_RAMP)
            step = (bar.height - size) / len(legend.ramp)
            for index, color in enumerate(reversed(legend.ramp)):
                canvas.rectangle(Box(bar.left, bar.top + size / 2 + index * step, 12, step), color)
            ends = Bar(
                bar.left, bar.top + size / 2, 12, bar.height - size, legend.ramp, legend.clipped
            )
            for corners, color in ends.points:
                canvas.axes.add_artist(Polygon(corners, fc=color, lw=0))
            for fraction, text in legend.ticks:
                y = bar.bottom - size / 2 - fraction * (bar.height - size)
                canvas.write(bar.left + 18, y, text, size, muted=True)
        for color, label, amount in legend.swatches:
            line = self._take(_LINE)
            y, room = line.top + line.height / 2, line.width - 22 - text_width(amount, size)
            canvas.rectangle(Box(line.left, y - size / 2, size, size), color or "none")
            canvas.write(line.left + 16, y, label, size, room=room)
            canvas.write(line.right, y, amount, size, align="right", muted=True)
        self._take(0.6 * _LINE)

    def add_key(self, key: ClassKey) -> None:
        self._heading(key.title)
        if key.both:
            self._add_square(key.colors)
        for strip in key.strips:
            self._add_strip(strip)

    def _add_square(self, colors: tuple[tuple[str, ...], ...]) -> None:
        canvas, box = self._pen, self._take(_SQUARE + 1.6 * _LINE)
        left, top, side = box.left + 16, box.top + 4, _SQUARE * self._scale
        step = side / len(colors)
        for row, line in enumerate(reversed(colors)):
            for column, color in enumerate(line):
                canvas.rectangle(Box(left + column * step, top + row * step, step, step), color)
        canvas.write(box.left + 6, top + side, "row →", self._size, muted=True, upright=True)
        canvas.write(left, top + side + 0.8 * self._size, "column →", self._size, muted=True)

    def _add_strip(self, strip: ClassStrip) -> None:
        canvas, box, size = self._pen, self._take(_STRIP), self._size
        canvas.write(box.left, box.top + 0.7 * size, strip.title, size, room=box.width)
        step = box.width / len(strip.colors)
        for index, color in enumerate(strip.colors):
            canvas.rectangle(
                Box(box.left + index * step, box.top + 1.5 * size, step, size / 2), color
            )
        first = 0.5 if len(strip.labels) == len(strip.colors) else 1
        for index, label in enumerate(strip.labels):
            x, y = box.left + (first + index) * step, box.top + 2.7 * size
            fitted = min(0.9 * size, max(0.6 * size, 0.9 * step / max(text_width(label, 1), 1)))
            canvas.write(x, y, label, fitted, align="center", room=step - 1, muted=True)

    def _heading(self, text: str) -> None:
        line = self._take(_LINE)
        y = line.top + line.height / 2
        self._pen.write(line.left, y, text, self._size, bold=True, room=line.width + 16)

    def _take(self, height: float) -> Box:
        box = Box(self._box.left, self._top, self._box.width, height * self._scale)
        self._top = box.bottom
        return box
