"""The USGS's 3DEP LiDAR, as Microsoft's Planetary Computer has gridded it."""

import json
from typing import ClassVar

from citywind.grid import Grid
from citywind.sources.cloud_lidar import CloudLidar, box_in_degrees
from citywind.sources.interface import Job


class UnitedStates(CloudLidar):
    name = "united-states"
    title = "USGS 3DEP LiDAR"
    sample = "Salt Lake City, US"
    addresses: ClassVar = {"united-states": "https://planetarycomputer.microsoft.com/api"}
    licence = "Public domain"
    credit = "LiDAR: U.S. Geological Survey, 3D Elevation Program, by way of Microsoft's Planetary Computer"
    by_hand = "Get the point clouds at apps.nationalmap.gov/lidar-explorer, and set points."
    country = "US"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.crs = self.place.zone

    def file_urls(self, role: str, tile: Grid) -> list[str]:
        collection = f"3dep-lidar-{role}"
        search = {"collections": [collection], "bbox": box_in_degrees(tile), "limit": 100}
        if not (items := self.catalogued(self.url("/stac/v1/search"), search)):
            return []
        # A token soon expires, so each tile gets its own.
        token = self.get(self.url(f"/sas/v1/token/{collection}"), lambda content: json.loads(content)["token"])
        # Surveys overlap. In one order, the surface and the terrain come from the same one.
        items.sort(
            key=lambda item: (item.get("properties", {}).get("end_datetime") or "", item.get("id", "")), reverse=True
        )
        return [f"{item['assets']['data']['href']}?{token}" for item in items if "data" in item.get("assets", {})]
