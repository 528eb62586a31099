import pytest

import fracstat as fs
from fracstat.estimators.differenced_spectrum import DifferencedSpectrum
from fracstat.numerics.filters import difference_about_level
from fracstat.numerics.spectrum import max_bandwidth, periodogram


@pytest.mark.parametrize("n", [11, 30, 257, 5000])
@pytest.mark.parametrize("memory", [-0.4, 0.3, 1.0, 1.8])
def test_equals_the_periodogram_of_the_filtered_series(rng, n, memory):
    x = 3 + fs.simulate.arfima(rng, n, memory)
    spectrum = DifferencedSpectrum(x)
    for d in (-1, -0.7, -0.5, -1e-9, 0, 0.3, 0.5, 0.501, 0.62, 0.75, 1, 1.49, 1.5, 2.2):
        for m in (3, max_bandwidth(n)):
            literal = periodogram(difference_about_level(x, d), m).sum()
            assert spectrum.power(d, m) == pytest.approx(literal, rel=1e-9, abs=0)
