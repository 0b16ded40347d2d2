"""NASA POWER's hourly wind at 50 m, from the MERRA-2 reanalysis."""

from typing import ClassVar

from citywind.sources.yearly_wind import Reanalysis


class NasaPower(Reanalysis):
    name = "nasa-power"
    title = "NASA POWER (MERRA-2)"
    addresses: ClassVar = {"nasa-power": "https://power.larc.nasa.gov/api/temporal/hourly/point"}
    licence = "CC BY 4.0"
    credit = "Modelled wind: the POWER project, NASA Langley Research Center, CC BY 4.0"
    by_hand = "Get hourly WS50M and WD50M as CSV at power.larc.nasa.gov, and set wind."

    def year_url(self, year: int, longitude: float, latitude: float) -> str:
        return self.url(
            f"?parameters=WS50M,WD50M&community=RE&latitude={latitude:.4f}&longitude={longitude:.4f}"
            f"&start={year}0101&end={year}1231&time-standard=UTC&format=CSV"
        )
