"""The controls of the scatter and its jitter."""

from trame.widgets import html

from volviz.web.panel import Panel
from volviz.web.widgets import control


class ScatterControls(Panel):
    place = "mode"
    modes = ("scatter",)

    def layout(self) -> None:
        html.H3("Scatter")
        control("size_by", "Size by", options="columns.numbers")
        control("jitter")
        with html.Template(v_if="settings.jitter !== 'off'"):
            smart = "settings.jitter === 'smart'"
            control("jitter_cells", "Primary cells per axis")
            control("jitter_slots", "Secondary slots per cell and axis", when=smart)
            with html.Div():
                control("jitter_grid", "Primary grid")
                control("jitter_separations", "Lines of separation", when=smart)
                control("lens", "Only under a lens")
            with html.Template(v_if="settings.lens"):
                control("lens_radius", slider=(0.05, 1, 0.01))
                control("lens_center", "Lens rests at")
