"""What a hidden window asks of macOS. AppKit is a stand-in, so this does not show the effect."""

import sys
from unittest.mock import Mock

import pytest

from volviz.drawing.vtk import offscreen


@pytest.mark.parametrize("host", [None, "a program with windows of its own"])
def test_on_macos_it_asks_for_no_dock_icon_but_leaves_that_of_a_host(host, monkeypatch):
    mac = Mock(**{"AppKit.NSApp.return_value": host})
    monkeypatch.setattr(offscreen, "sys", Mock(platform="darwin"), raising=False)
    monkeypatch.setattr(offscreen, "vtkRenderWindow", lambda: mac.window)
    monkeypatch.setitem(sys.modules, "AppKit", mac.AppKit)
    offscreen.hidden_window()

    calls = {name.rpartition(".")[2]: arguments for name, arguments, _ in mac.mock_calls}
    before = list(calls)[: list(calls).index("Initialize")]
    assert "SetConnectContextToNSView" in before
    assert calls["SetConnectContextToNSView"] == (False,)
    assert ("setActivationPolicy_" in before) == (host is None)
