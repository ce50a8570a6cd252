"""The few kinds of widget that panels are built from."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trame.widgets import html
from trame.widgets import vuetify3 as v
from trame_client.widgets.core import HtmlElement

from volviz.scene.model import setting


def component(tag: str, *, when: str | None = None, **bindings: str) -> Any:
    """Place one of the components in static/, with each property bound to an expression."""
    attributes = [
        f':{name.replace("_", "-")}="{expression}"' for name, expression in bindings.items()
    ]
    return HtmlElement(tag, raw_attrs=attributes, **({"v_if": when} if when else {}))


def labelled(name: str) -> dict[str, Any]:
    """Return the keywords that name a widget for screen readers. trame drops ``aria_label``."""
    return {"raw_attrs": [f'aria-label="{name}"']}


def control(
    name: str,
    label: str | None = None,
    *,
    options: str | None = None,
    shown: str | None = None,
    slider: tuple[float, float, float] | None = None,
    when: str | None = None,
    values: str = "settings",
    action: str = "change",
) -> None:
    """Place the control of a setting, whose kind, range and help come from its field.

    Parameters
    ----------
    options : an expression for the values on offer, such as ``columns.numbers``
    shown : an expression for the value in effect, where that says more than the setting
    slider : the low end, high end and step, to use a slider instead of a box
    when : an expression that must hold for the control to be there
    """
    component(
        "volviz-control",
        when=when,
        spec=f"specs.{setting(name).name}",
        label=repr(label or name.replace("_", " ").capitalize()),
        value=shown or f"{values}.{name}",
        action=repr(action),
        **({"options": options} if options else {}),
        **({"slider": str(list(slider))} if slider else {}),
    )


def button(
    label: str,
    hint: str,
    click: str,
    *,
    icon: str | None = None,
    compact: bool = False,
    **more: Any,
) -> None:
    """Place a button with a tooltip. A `compact` one shows only its icon."""
    look = {"variant": "text", "size": "small"} | more
    if compact:
        v.VBtn(icon=icon, click=click, title=hint, density="comfortable", **labelled(label), **look)
    else:
        v.VBtn(label, click=click, title=hint, **({"prepend_icon": icon} if icon else {}), **look)


@contextmanager
def folded(summary: str) -> Iterator[None]:
    """Hold controls that most people never need."""
    with html.Details(classes="folded"):
        html.Summary(summary)
        with html.Div(classes="controls"):
            yield
