"""Trading quality for frame rate. In a headset, a late frame is worse than a coarse one."""

from typing import NamedTuple


class Quality(NamedTuple):
    draft: bool  # Longer steps through a volume.
    ray_spacing: float  # Pixels between a volume's rays.
    resolution: float  # The share of the eye's width and height that is drawn.


# The volume gives way first, so that text and dots stay sharp for longest.
QUALITIES = (
    Quality(False, 1, 1),
    Quality(True, 1, 1),
    Quality(True, 2, 1),
    Quality(True, 3, 1),
    Quality(True, 3, 0.8),
    Quality(True, 4, 0.6),
)

_TIGHT, _EASY = 0.85, 0.35  # Shares of the period.
_TIGHT_FRAMES, _EASY_FRAMES = 3, 90  # One slow frame is only a new picture being uploaded.


class Pacer:
    def __init__(self) -> None:
        self._step = 0
        self._tight = self._easy = 0
        self._patience = _EASY_FRAMES
        self._rose = False
        self._period = float("inf")

    @property
    def quality(self) -> Quality:
        return QUALITIES[self._step]

    def record(self, seconds: float, period: float) -> None:
        """Take how long a frame took to draw, and the time between the display's frames."""
        self._period = min(self._period, period)  # A runtime lengthens it for a slow program.
        self._tight = self._tight + 1 if seconds > _TIGHT * self._period else 0
        self._easy = self._easy + 1 if seconds < _EASY * self._period else 0
        if change := (self._tight >= _TIGHT_FRAMES) - (self._easy >= self._patience):
            self._tight = self._easy = 0
            if 0 <= self._step + change < len(QUALITIES):
                self._step += change
                # A step up that had to be taken back is tried less and less often.
                self._patience *= 2 if change > 0 and self._rose else 1
                self._rose = change < 0
