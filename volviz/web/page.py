"""The frame of the page, and where each kind of panel goes in it."""

import json
from typing import Any

from trame.ui.vuetify3 import VAppLayout
from trame.widgets import html
from trame.widgets import vuetify3 as v

from volviz.drawing.picture import THEMES
from volviz.scene.sections import MODE_TITLES
from volviz.web.panel import Panel, Place
from volviz.web.widgets import button, component, labelled

_FIELD = {"density": "compact", "variant": "outlined", "hideDetails": "auto", "color": "primary"}
_VUETIFY = {
    "theme": {
        "themes": {
            "dark": {
                "colors": {
                    "background": THEMES["dark"].background,
                    "surface": "#1a1f29",
                    "primary": "#7fb2ff",
                }
            },
            "light": {
                "colors": {
                    "background": THEMES["light"].background,
                    "surface": "#f5f6f9",
                    "primary": "#1f5fc4",
                }
            },
        }
    },
    "defaults": {
        **dict.fromkeys(["VTextField", "VSelect", "VAutocomplete"], _FIELD),
        **dict.fromkeys(["VSlider", "VRangeSlider", "VCheckbox"], _FIELD | {"variant": None}),
        "VList": {"density": "compact"},
    },
}


def build_page(server: Any, panels: list[Panel]) -> None:
    def at(place: Place) -> list[Panel]:
        return [panel for panel in panels if panel.place == place]

    server.state.update(
        {
            "trame__favicon": "volviz/icon.svg",
            "trame__template_error": "<volviz-offline/>",
            "dock_tall": False,
            "settings_open": False,
            "mode_titles": MODE_TITLES,
        }
    )
    looks = "{workbench: true, 'settings-open': settings_open, 'first-look': first_look}"
    with VAppLayout(server, vuetify_config=_VUETIFY, theme=("settings.theme",)):
        with html.Div(classes=(looks,)):
            with html.Header(classes="toolbar"):
                flip = "settings_open = !settings_open"
                button(
                    "Settings",
                    "Show or hide the settings",
                    flip,
                    icon="mdi-tune",
                    compact=True,
                    classes="narrow-only",
                )
                html.Span("volviz", classes="brand")
                _place(at("toolbar"))
            with html.Aside(classes="settings", **labelled("Settings")):
                _settings(at("settings"), at("mode"))
            with html.Main(classes="middle"):
                _stage(at("stage"))
                _dock(at("dock"))
            with html.Aside(classes="inspector", **labelled("Clusters and selection")):
                _place(at("inspector"))
        component("volviz-messages", message="message", stale="stale_message")
        component("volviz-silence")


def _place(panels: list[Panel]) -> None:
    for panel in panels:
        with html.Template(v_if=_in_mode(panel)):
            panel.layout()


def _in_mode(panel: Panel) -> str:
    modes = json.dumps(panel.modes).replace('"', "'")
    return f"{modes}.includes(settings.mode)" if panel.modes else "true"


def _settings(tabs: list[Panel], of_modes: list[Panel]) -> None:
    with v.VTabs(v_model="settings_tab", density="compact", grow=True, color="primary", height=38):
        for panel in tabs:
            with v.VTab(panel.title, value=panel.title):
                if panel is tabs[0]:
                    hint = "Notes on how the table was read"
                    html.Small(
                        "{{ notes.length }}",
                        v_if="notes.length",
                        classes="badge",
                        title=hint,
                        raw_attrs=['aria-hidden="true"'],
                    )
    for panel in tabs:
        with html.Div(v_if=f"settings_tab === '{panel.title}'", classes="controls scrolling"):
            if panel is tabs[-1]:  # The mode's own controls lead the display's.
                _place(of_modes)
            panel.layout()


def _stage(panels: list[Panel]) -> None:
    component("volviz-modes", titles="mode_titles", value="settings.mode")
    with html.Div(classes="stage"):
        _place(panels)
        with html.Div(v_if="first_look", classes="busy first-look-note", role="status"):
            html.Span("A first look, at only {{ first_look.toLocaleString('en-US') }} rows")
            button("Go on", "Analyse the whole table", "trigger('go_on')", v_if="!busy")
        with html.Div(v_if="busy", classes="busy", role="status"):
            v.VProgressCircular(
                indeterminate=("busy.fraction === null",),
                model_value=("100 * busy.fraction",),
                size=16,
                width=2,
            )
            html.Span("{{ busy.activity }}")
            button("Cancel", "Stop, and keep what is shown", "trigger('cancel')")


def _dock(panels: list[Panel]) -> None:
    with html.Section(
        classes=("{dock: true, open: dock, tall: dock_tall}",), **labelled("Linked views")
    ):
        with html.Div(classes="dock-bar"):
            with v.VTabs(
                model_value=("dock",),
                mandatory=False,
                density="compact",
                color="primary",
                height=32,
            ):
                for panel in panels:
                    opening = f"trigger('open_dock', ['{panel.title}'])"
                    v.VTab(panel.title, value=panel.title, click=opening)
            v.VSpacer()
            with html.Template(v_if="dock"):
                resize = "dock_tall = !dock_tall"
                button(
                    "Resize",
                    "Make this panel taller or shorter",
                    resize,
                    icon="mdi-arrow-expand-vertical",
                    compact=True,
                )
                button(
                    "Close",
                    "Fold this panel away",
                    "trigger('open_dock', [null])",
                    icon="mdi-chevron-down",
                    compact=True,
                )
        for panel in panels:
            with html.Div(v_if=f"dock === '{panel.title}'", classes="dock-body"):
                panel.layout()
