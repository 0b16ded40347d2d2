"""From what the user asked of a site to the turbines, the prices and the hub that are studied."""

from citywind.errors import InputError
from citywind.inputs.conditions import note_money
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.messages import Message, Setting
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.energy import PowerCurve
from citywind.results.reader import RunFolder
from citywind.results.site.place import Place
from citywind.results.site.study import Study, own_turbine
from citywind.settings import money
from citywind.settings.run import Settings
from citywind.settings.site import HubOptions


def terms_of(results: RunFolder, options: HubOptions, notes: Notes) -> tuple[list[PowerCurve], Settings]:
    """The turbines, and the run's settings with those that were given here in their place."""
    if options.height and options.mast:
        raise InputError(Message("{--height} and {--mast} each set the hub's height. Keep one."))
    of_the_run = own_turbine(results)
    curves = [read_turbine(name, notes) for name in options.turbine or ()] or [of_the_run]
    curves[0] = curves[0]._replace(rotor_diameter=options.rotor_diameter or curves[0].rotor_diameter)
    given = {
        name: value
        for name in (*money.NAMES, "viable_speed", "air_density")
        if (value := getattr(options, name)) is not None
    }
    if options.import_price:
        given["energy_price"] = options.import_price
    if options.export_price and not options.demand:
        raise InputError(Message("{--export-price} needs {--demand}, which says how much of the energy is sold."))
    if curves[0].name != of_the_run.name and results.settings.turbine_cost and not options.turbine_cost:
        given["turbine_cost"] = None
        notes.warn(Code.COST_OF_ANOTHER_TURBINE)
    if len(curves) > 1 and options.turbine_cost:
        notes.assume(Code.FIRST_TURBINE_ONLY)
    note_money(settings := results.settings.model_copy(update=given), curves[0], notes)
    return curves, settings


def study_at(results: RunFolder, place: Place, options: HubOptions, curves: list[PowerCurve]) -> Study:
    """The study of the hub that the options put at a place."""
    height = place.hub_height(options.height, options.mast)
    if options.at is None and height <= place.around.roof_height:
        raise InputError(
            Message(
                "{--height} is above the ground, and {height:g} m is under this roof, at {roof:.1f} m. For a height "
                "above the roof, give {mast}.",
                height=height,
                roof=place.around.roof_height,
                mast=Setting("mast", f"{height:g}"),
            )
        )
    return Study(results, place, height, curves)
