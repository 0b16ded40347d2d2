"""Open-Meteo's hourly wind at 100 m, from the ERA5 reanalysis. It is used only when it is asked for."""

from typing import ClassVar

from citywind.notices.codes import Code
from citywind.sources.yearly_wind import Reanalysis


class OpenMeteo(Reanalysis):
    name = "open-meteo"
    title = "Open-Meteo (ERA5)"
    addresses: ClassVar = {"open-meteo": "https://archive-api.open-meteo.com/v1/archive"}
    licence = "CC BY 4.0; the service is free for non-commercial use only"
    credit = "Modelled wind: Open-Meteo.com, from the Copernicus Climate Change Service's ERA5, CC BY 4.0"
    terms = Code.OPEN_METEO_TERMS
    by_hand = "Get the hourly wind at 100 m as CSV at open-meteo.com, and set wind."

    def year_url(self, year: int, longitude: float, latitude: float) -> str:
        return self.url(
            f"?latitude={latitude:.4f}&longitude={longitude:.4f}&start_date={year}-01-01&end_date={year}-12-31"
            "&hourly=wind_speed_100m,wind_direction_100m&models=era5&wind_speed_unit=ms&format=csv"
        )
