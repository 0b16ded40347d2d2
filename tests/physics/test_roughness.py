import numpy as np
import pandas as pd
import pytest
import xarray as xr

from citywind import physics
from citywind.physics import Morphology


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ((0.25, 0.25, 10, 0), (8.000, 0.712, 10.000)),
        ((0.25, 0.20, 10, 3), (10.533, 0.916, 13.439)),
        ((0.40, 0.43, 21.3, 9.5), (27.620, 2.357, 32.801)),
        ((0.10, 0.06, 6, 1), (4.344, 0.319, 6.971)),
        ((0.04, 0.01, 6, 0.5), (3.050, 0.140, 6.939)),
    ],
)
def test_millward_hopkins_known_answers(form, expected):
    assert physics.millward_hopkins(*form) == pytest.approx(expected, abs=6e-4)
    assert physics.surface_roughness(Morphology(*form, max_height=50)) == pytest.approx(expected, abs=6e-4)


def test_other_methods_known_answers():
    assert physics.macdonald(0.22, 0.22, 10) == pytest.approx((4.38, 1.29, 10), abs=0.005)
    assert physics.raupach(0.2, 1)[:2] == pytest.approx((0.5248, 0.1171), abs=1e-4)
    assert physics.rule_of_thumb(10) == pytest.approx((7, 1, 10))
    # Square: 1 − d/hm = 0.78 · 3.59^−0.22 = 0.58881, and z0 = 5.8881 exp(−0.26717^−0.5).
    assert physics.macdonald(0.22, 0.22, 10, staggered=False)[:2] == pytest.approx((4.112, 0.851), abs=1e-3)


def test_kanda_displacement_by_hand():
    # X = 0.5, so d = 30 (−0.0425 + (1.29 · 0.3^0.36 + 0.17) / 2).
    assert physics.kanda(0.3, 0.2, 10, 5, 30).displacement_height == pytest.approx(13.819, abs=0.002)


def test_surfaces_outside_the_methods_range():
    assert physics.surface_roughness(Morphology(0.02, 0.01, 8, 1, 9)) == pytest.approx((0, 0.14, 1.4))
    assert physics.surface_roughness(Morphology(0, 0, 0, 0, 0), "kanda") == pytest.approx((0, 0.14, 1.4))
    assert physics.surface_roughness(Morphology(0.9, 0.1, 15, 2, 20, tree_share=1)) == pytest.approx((10, 0.95, 15))
    dense = physics.surface_roughness(Morphology(0.9, 0.3, 15, 2, 20))
    assert dense == pytest.approx(physics.millward_hopkins(0.75, 0.3, 15, 2))


def test_labelled_arrays_keep_their_labels():
    density = xr.DataArray([0.01, 0.25], dims="place", coords={"place": ["park", "terrace"]})
    surface = physics.surface_roughness(Morphology(density, 0.25, 10, 0, 10))
    assert surface.displacement_height.sel(place="terrace") == pytest.approx(8, abs=1e-3)
    assert surface.roughness_length.sel(place="park") == 0.14


def test_urban_plumber_sites(real_data):
    sites = pd.read_csv(real_data / "urban-plumber-sites.csv", index_col="site")
    form = sites.roof_area_fraction, sites.wall_to_plan_area_ratio / np.pi, sites.building_mean_height
    macdonald = physics.macdonald(*form)
    kanda = physics.kanda(*form, sites.building_height_standard_deviation, 100.0)

    def misses(ours, published):
        return set(sites.index[~np.isclose(ours, published, atol=0.011, rtol=0.02)])

    assert misses(macdonald.displacement_height, sites.displacement_height_mac) == set()
    assert misses(macdonald.roughness_length, sites.roughness_length_momentum_mac) == {"FI-Kumpula"}
    expected = {"FI-Kumpula", "AU-SurreyHills", "UK-KingsCollege"}
    assert misses(kanda.roughness_length, sites.roughness_length_momentum_kanda) == expected
