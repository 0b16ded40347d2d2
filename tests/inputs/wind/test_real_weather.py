"""Weather files exactly as they were published. Their means were worked out without citywind."""

import numpy as np
import pytest

from citywind.inputs.wind.records import Reading
from citywind.inputs.wind.sources import read_record

MEANS = [
    ("723170TYA.CSV", None, 3.05),
    ("NLD_Amsterdam062400_IWEC.epw", None, 5.35),
    ("flat-lands.srw", 50, 6.01),
    ("flat-lands.srw", 80, 6.77),
    ("flat-lands.srw", 110, 7.28),
    ("flat-lands.srw", 140, 7.70),
    ("dly532.csv", None, 5.27),
    ("46097.txt", None, 4.80),
    ("uurgeg_260_1991-2000.txt", None, 3.79),
    ("725300-2017.gz", None, 4.49),
]


@pytest.mark.parametrize(("name", "height", "mean"), MEANS)
def test_a_published_file_gives_its_mean(real_data, name, height, mean):
    record = read_record(str(real_data / "weather" / name), Reading(wanted=(height, None)))
    assert np.nanmean(record.speeds) == pytest.approx(mean, abs=0.01)


def test_a_real_tmy3_file_is_a_typical_year_at_its_station(real_data):
    record = read_record(str(real_data / "weather/723170TYA.CSV"), Reading(with_times=True))
    assert (record.is_typical_year, record.utc_offset, record.place) == (True, -5, (-79.95, 36.1))
    assert len(record.speeds) == 8760
