"""Runs `volviz desktop` on X, with the two traits of macOS that the window must allow for.

The screen has two pixels to a point. And F12 closes the window as VTK's Cocoa code does, by
`TerminateApp` with no event.
"""

from volviz.cli import main
from volviz.desktop import screen

hear = screen.Screen._hear


def hear_or_close(self, interactor, name):
    if interactor.GetKeySym() == "F12":
        interactor.TerminateApp()
    else:
        hear(self, interactor, name)


screen.Screen._hear = hear_or_close
screen.pixels_per_point = lambda: 2
main()
