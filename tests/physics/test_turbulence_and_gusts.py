import numpy as np
import pytest
import xarray as xr

from citywind import physics


def test_turbulence_models_by_hand():
    assert physics.roth(np.array([10, 20]), 10) == pytest.approx([48.57, 34.73], abs=0.005)
    assert physics.iec(4) == pytest.approx(18 * (0.75 + 5.592 / 4))
    assert physics.ishihara(4) == pytest.approx(18 * (1.0956 + 7.256 / 4))
    assert physics.ds472(20, 1) == pytest.approx(33.381, abs=1e-3)
    assert physics.mertens(30, 1, 10) == pytest.approx(33.381, abs=1e-3)
    assert physics.mertens(11, 1, 10) == pytest.approx(100 / np.log(5))
    # At 30°: f 7.2921e-5, u* 0.58889, η 0.98514, p 0.78699; 7.5 η u* 0.80762^p / (2.40347 × 4).
    assert physics.esdu(20, 4, 1, 10, 30) == pytest.approx(38.254, abs=0.01)
    assert physics.esdu(20, 4, 1, 10, -30) == physics.esdu(20, 4, 1, 10, 30)


def test_excess_energy_known_answers():
    assert physics.excess_energy(np.array([20, 30, 47, 60])) == pytest.approx([11.46, 27.92, 74, 131.26], abs=0.005)
    assert physics.response_loss(np.array([10, 30, 60])) == pytest.approx([25.21, 47.63, 59.08], abs=0.005)
    assert physics.excess_energy(47, 10) == pytest.approx(74 * (1 - 0.2521), abs=0.005)
    assert physics.excess_energy_2015(40) == pytest.approx(14.08 + 30.4 + 6 - 0.38)


def test_where_the_fits_end():
    assert physics.excess_energy(90) == physics.excess_energy(70)
    assert physics.excess_energy(5) == pytest.approx(physics.excess_energy(10) / 4)
    assert physics.excess_energy(0) == 0
    assert physics.response_loss(np.array([0.2, 1, 600, 900])) == pytest.approx([0, 0, 100, 100])
    assert physics.response_loss(1.5) == pytest.approx(physics.response_loss(2) / 2)
    assert physics.response_loss(np.sqrt(180 * 600)) == pytest.approx((physics.response_loss(180) + 100) / 2)


def test_a_curve_of_ones_own_replaces_the_fit():
    curve = physics.GustCurve([20, 40], [10, 50])
    found = physics.excess_energy(xr.DataArray([10, 30, 80], dims="site"), curve=curve)
    assert found.dims == ("site",)
    assert found.values == pytest.approx([2.5, 30, 50])


def test_burst_of_a_sine_wave():
    along = 5 + 2 * np.sin(2 * np.pi * np.arange(600) / 20)
    u, v = along * 0.6, along * -0.8
    assert physics.burst_statistics(u, v) == pytest.approx((5, 100 * np.sqrt(2) / 5, 100 * 3 * 2 / 25))
    assert physics.burst_statistics(u, v, block=20) == pytest.approx((5, 0, 0), abs=1e-9)
