import numpy as np

from volviz.drawing.text.fonts import font


def test_letters_that_dejavu_lacks_are_not_drawn_as_boxes():
    """Missing letters would all be the same box. `make test` installs a font that has these."""
    first, second = (np.array(font(20, text="人口").getmask(letter)) for letter in "人口")
    assert first.any()
    assert not np.array_equal(first, second)
