"""From what the user asked of a site to the turbines, the prices and the limits that it is judged by."""

from typing import NamedTuple

from citywind.errors import InputError
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.inputs.turbines.options import Mount, Option, options_on, read_options
from citywind.inputs.zones import Zones, read_dwellings, read_excluded
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.energy import PowerCurve
from citywind.results.reader import RunFolder, cells_of, summary_of
from citywind.results.site.place import zones_of
from citywind.results.site.study import own_turbine
from citywind.settings import money
from citywind.settings.run import Settings
from citywind.settings.site import HubOptions

_LIMITS = ("exclude", "max_tip_height", "noise_limit", "sound_power", "dwellings")


class Terms(NamedTuple):
    """`settings` are the run's, with those that were given in their place. `listed` are the named options."""

    asked: HubOptions
    curves: list[PowerCurve]
    listed: list[Option]
    settings: Settings
    zones: Zones

    @property
    def moves_the_spot(self) -> bool:
        """Whether the run's spots may not be the best ones under these terms."""
        asked = self.asked
        return bool(asked.options or len(asked.mast or ()) > 1 or any(getattr(asked, name) for name in _LIMITS))

    def options_on(self, mount: Mount) -> list[Option]:
        """The options to compare on a roof or on the ground. Several masts multiply them."""
        options = options_on(mount, self.listed, self.curves[0], self.settings)
        masts = self.asked.mast or ()
        if len(masts) < 2:
            return options
        return [
            option._replace(name=", ".join(filter(None, [option.name, f"{mast:g} m mast"])), mast=mast)
            for option in options
            for mast in dict.fromkeys(masts)
        ]


def _listed_options(results: RunFolder, asked: HubOptions, notes: Notes) -> list[Option]:
    """Those of the file, or else the run's unless a turbine is named. A cost that is given replaces the run's."""
    if asked.options:
        return read_options(asked.options, results.settings.encoding, notes)
    of_the_run = [] if asked.turbine else [option for option in summary_of(results).model.options if option.name]
    return [option._replace(cost=asked.turbine_cost or option.cost) for option in of_the_run]


def terms_of(results: RunFolder, asked: HubOptions, notes: Notes) -> Terms:
    """Reads and checks all that was asked."""
    if asked.height and asked.mast:
        raise InputError(Message("{--height} and {--mast} each set the hub's height. Keep one."))
    if asked.options and asked.turbine:
        raise InputError(Message("{--options} and {--turbine} each name the turbines. Keep one."))
    if asked.export_price and not asked.demand:
        raise InputError(Message("{--export-price} needs {--demand}, which says how much of the energy is sold."))
    of_the_run = own_turbine(results)
    curves = [read_turbine(name, notes) for name in asked.turbine or ()] or [of_the_run]
    curves[0] = curves[0]._replace(rotor_diameter=asked.rotor_diameter or curves[0].rotor_diameter)
    names = *money.NAMES, *_LIMITS, "viable_speed", "air_density", "ground_mast"
    given = {name: value for name in names if (value := getattr(asked, name, None)) is not None}
    if asked.import_price:
        given["energy_price"] = asked.import_price
    if curves[0].name != of_the_run.name:
        given.setdefault("sound_power", None)
        if results.settings.turbine_cost and not asked.turbine_cost:
            given["turbine_cost"] = None
            notes.warn(Code.COST_OF_ANOTHER_TURBINE)
    if len(curves) > 1 and asked.turbine_cost:
        notes.assume(Code.FIRST_TURBINE_ONLY)
    cells = cells_of(results)
    zones = zones_of(results)
    if asked.exclude:
        zones = zones._replace(
            excluded=read_excluded(asked.exclude, cells, cells.crs, results.settings.encoding, notes)
        )
    if asked.dwellings:
        zones = zones._replace(dwellings=read_dwellings(asked.dwellings, cells, notes))
    return Terms(
        asked, curves, _listed_options(results, asked, notes), results.settings.model_copy(update=given), zones
    )
