import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from citywind import physics
from citywind.physics.compass import sector_shares
from citywind.physics.energy import best_and_random_totals

CURVE = physics.PowerCurve("test", [2.5, 4, 8, 12, 20], [0.01, 0.1, 0.8, 1.5, 1.2], 1.5)


def test_weibull_scale_matches_the_met_office_table():
    assert physics.weibull_scale(1, np.array([1.6, 1.8, 2])) == pytest.approx([1.115, 1.124, 1.128], abs=6e-4)


@given(st.floats(1, 12), st.floats(1.2, 3.5))
def test_energy_against_numerical_integration(mean, shape):
    speeds = np.linspace(2.5, 20, 20_001)
    wind = stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))
    power = integrate.trapezoid(np.interp(speeds, CURVE.speeds, CURVE.powers) * wind.pdf(speeds), speeds)
    assert physics.annual_energy(mean, CURVE, shape) == pytest.approx(8766 * power, rel=1e-4, abs=1e-6)
    assert physics.power_density(mean, shape) == pytest.approx(0.5 * 1.225 * wind.moment(3))
    assert physics.weibull_shape(mean, wind.moment(3)) == pytest.approx(shape, abs=1e-3)


def test_gust_energy_stops_at_rated_output():
    assert physics.gust_energy(1000, 50, 1) == 500
    assert physics.gust_energy(8000, 50, 1) == 766


def test_best_sites_against_random_ones():
    assert best_and_random_totals(np.array([1.0, 7, 2, 10]), np.ones(4), 0.5) == (17, 10)


def test_speed_range_is_the_normal_deciles():
    deviation = math.hypot(0.4, 0.2, 0.3 * math.sqrt(math.pi / 2))
    assert physics.speed_range(4, 0.1, 0.05, 0.3) == pytest.approx(stats.norm(4, deviation).ppf([0.1, 0.9]))


@pytest.mark.parametrize("bins", [12, 16, 36])
@pytest.mark.parametrize("sectors", [4, 8, 13, 36])
def test_an_even_rose_stays_even_in_any_sectors(bins, sectors):
    shares = sector_shares(np.arange(bins) * 360 / bins, 360 / bins, sectors)
    assert shares.mean(axis=0) == pytest.approx(1 / sectors)


def test_roof_clearances():
    assert physics.flat_roof_clearance(10, 10) == pytest.approx(2.8)
    assert physics.flat_roof_clearance(512, 1) == pytest.approx(0.28 * 32)
    assert physics.pitched_roof_clearance(3) == 1.5
