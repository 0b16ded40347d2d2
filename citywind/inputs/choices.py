"""What a run or a site may choose among, and within which limits."""

from typing import NamedTuple

from citywind.grid import Grid
from citywind.inputs.turbines.options import Mount, Option, options_on, read_options
from citywind.inputs.zones import NOWHERE, Plots, Zones, read_dwellings, read_excluded, read_plots
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.energy import PowerCurve
from citywind.settings.run import Settings


class Choices(NamedTuple):
    """There is always an option for roofs, and there is one for the ground if there are plots."""

    on_roofs: list[Option]
    on_ground: list[Option]
    plots: Plots | None
    zones: Zones

    @property
    def options(self) -> list[Option]:
        return self.on_roofs + self.on_ground


def read_choices(settings: Settings, curve: PowerCurve, cells: Grid, assumed_crs: str, notes: Notes) -> Choices:
    """Reads the options, the open ground and the limits. `curve` is the turbine of a mount that has no option."""
    listed = read_options(settings.options, settings.encoding, notes) if settings.options else []
    where = cells, assumed_crs, settings.encoding, notes
    if not settings.ground and any(option.mount is Mount.GROUND for option in listed):
        notes.assume(Code.GROUND_OPTIONS_UNUSED)
    return Choices(
        options_on(Mount.ROOF, listed, curve, settings),
        options_on(Mount.GROUND, listed, curve, settings) if settings.ground else [],
        read_plots(settings.ground, *where) if settings.ground else None,
        Zones(
            read_excluded(settings.exclude, *where) if settings.exclude else NOWHERE,
            read_dwellings(settings.dwellings, cells, notes) if settings.dwellings else NOWHERE,
        ),
    )
