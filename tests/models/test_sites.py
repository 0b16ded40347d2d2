import numpy as np

from citywind.models.interface import Hubs
from citywind.models.sites import once_for_each_hub


def hubs_at(*places):
    x, y, heights = np.array(places, float).reshape(-1, 3).T
    return Hubs(x, y, 0 * x, 0 * x, heights)


def test_a_hub_that_options_share_is_worked_out_once_and_given_to_each():
    asked = []

    def digits(hubs):
        asked.extend(found := 100 * hubs.x + 10 * hubs.y + hubs.heights)
        return found

    by_option = [hubs_at((1, 2, 3), (4, 5, 6)), hubs_at(), hubs_at((4, 5, 6), (1, 2, 9), (2, 1, 3))]

    assert [list(found) for found in once_for_each_hub(digits, by_option)] == [[123, 456], [], [456, 129, 213]]
    assert sorted(asked) == [123, 129, 213, 456]


def test_options_on_a_tile_with_no_roof_have_no_hubs():
    assert [len(found) for found in once_for_each_hub(lambda hubs: hubs.x, [hubs_at(), hubs_at()])] == [0, 0]
