"""Models with known answers, and the check against those."""

from statistics import NormalDist

GAUSSIAN_VAR = NormalDist().inv_cdf(0.95)


def gaussian(outer, paths, rng):
    return outer[:, :1] + rng.standard_normal((len(outer), paths))


def assert_near(figure, exact):
    """Twice the interval's reach is about four standard errors."""
    assert abs(figure.value - exact) <= figure.high - figure.low < 1
