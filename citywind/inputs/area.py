"""The part of the data that a run reads: that under --bounds, or under --boundary where the data are remote."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

from citywind.grid import Bounds, Grid, buffer, envelope, overlap
from citywind.inputs.crs import LONLAT, are_degrees, reproject_bounds
from citywind.inputs.files import POINT_SUFFIXES, RASTER_SUFFIXES, VECTOR_SUFFIXES, named_files, split_layer
from citywind.inputs.placing import Located
from citywind.messages import Setting
from citywind.physics.constants import FETCH
from citywind.settings.run import Settings

_ROLES = {
    **dict.fromkeys(("dsm", "dtm", "heights", "canopy"), RASTER_SUFFIXES),
    **dict.fromkeys(("footprints", "woodland"), VECTOR_SUFFIXES),
    "points": POINT_SUFFIXES,
}
Placed = TypeVar("Placed", bound=Located)


def crops_to_boundary(settings: Settings) -> bool:
    """Whether only the boundary's area is read. Local data are read whole, so one reading serves every boundary."""
    if not settings.boundary or settings.bounds:
        return False
    given = ((getattr(settings, role), suffixes) for role, suffixes in _ROLES.items())
    return any(
        file.url for source, suffixes in given if source for file in named_files(split_layer(source)[0], suffixes)
    )


@dataclass(frozen=True)
class Area:
    bounds: Bounds
    crs: str
    setting: Setting  # the one that gave it

    @classmethod
    def of(cls, settings: Settings, data_crs: str, assumed_crs: str) -> Self | None:
        """The area that the settings ask for, or None if all the data are read."""
        if settings.bounds:
            return cls(settings.bounds, LONLAT if are_degrees(settings.bounds) else data_crs, Setting("bounds"))
        if not crops_to_boundary(settings):
            return None
        from citywind.inputs.footprints.boundary import boundary_layers  # late, as it loads GDAL's vector drivers

        layers = boundary_layers(settings)
        crs = layers[0].crs or assumed_crs
        return cls(
            envelope([reproject_bounds(layer.bounds, layer.crs or assumed_crs, crs) for layer in layers]),
            crs,
            Setting("boundary"),
        )

    def with_fetch(self, crs: str, cell: float) -> Bounds:
        """Its bounds in `crs`, with 5 km more on every side, rounded out to cells of `cell` m."""
        return Grid.covering(crs, buffer(reproject_bounds(self.bounds, self.crs, crs), FETCH), cell).bounds


def those_within(files: Sequence[Placed], bounds: Bounds, crs: str, assumed_crs: str) -> list[Placed]:
    """The files that reach `bounds`. Each is judged in its own CRS, since one of half the world has no bounds in
    ours.
    """
    return [file for file in files if _reaches(file.bounds, reproject_bounds(bounds, crs, file.crs or assumed_crs))]


def _reaches(extent: Bounds, wanted: Bounds) -> bool:
    """Whether the two boxes overlap. The longitudes of a file that lies across the date line run past 180."""
    west, south, east, north = wanted
    return bool(
        overlap(extent, wanted) or (180 < extent[2] <= 360 and overlap(extent, (west + 360, south, east + 360, north)))
    )
