"""Every warning and assumption, with its sentence. A code's name is stored in summary.json, so it never changes."""

from enum import Enum, auto, unique


class Subject(Enum):
    """What a notice of a run is about. This decides whether the sheet of one site repeats it."""

    CITY = auto()  # the inputs or the model, and so every site
    TURBINE = auto()  # the run's turbine, which a site may replace
    TOTALS = auto()  # the counts over all buildings


@unique
class Code(Enum):
    """`template` takes the notice's values. `for_each` takes those of one building, and fills in {buildings}."""

    def __init__(self, template: str, subject: Subject = Subject.CITY, for_each: str = "{id}") -> None:
        self.template = template
        self.subject = subject
        self.for_each = for_each

    # The turbine and the money
    TERMS_OF_MONEY = (
        "Losses take {losses:g}% of the energy, and upkeep costs {upkeep:g}% of the installed cost each year. The "
        "turbine runs for {lifetime:count year}, and money is discounted at {discount_rate:g}% (see --losses, "
        "--upkeep, --lifetime and --discount-rate)."
    )
    VERDICT_BY_WIND = (
        "The verdict goes by the wind alone. To judge by the money, give --turbine-cost and --energy-price."
    )
    SMALL_PERCENTAGE = "--losses, --upkeep and --discount-rate are in percent, and one is very small. For 5%, give 5."
    ODD_PRICES = (
        "The cost is read as {cost:,.10g} and the price of a kWh as {price:,.10g}, so the turbine costs as much as "
        "{kwh:,.0f} kWh. That is far from any real turbine of {rated_power:g} kW. Give both in one currency, such as "
        "9000 and 0.25, and not in cents or with a point between thousands.",
        Subject.TOTALS,
    )
    AIR_DENSITY_GIVEN = "The air's density is {density:g} kg/m³, as was given."
    AIR_DENSITY_FROM_TERRAIN = (
        "The air's density follows each hub's altitude, in the standard atmosphere (see --air-density)."
    )
    AIR_DENSITY_AT_SEA_LEVEL = "The air's density is that at sea level, {density:g} kg/m³ (see --air-density)."
    GROUND_OPTIONS_UNUSED = "The options on the ground are not used, because no --ground was given."
    PLOTS_OUTSIDE = "{count:count polygon} of {file} lie outside the city, and are left out."
    PLOTS_WITHOUT_DATA = (
        "{count:count polygon} of open ground have no ground with data in the mapped area, and are left out.",
        Subject.TOTALS,
    )
    WATER_NOT_KNOWN = "The run's land cover cannot be read any more, so a spot on the ground may lie in water."
    ROTOR_UNKNOWN = "The size of the rotor is not known, so its clearance is not checked (see --rotor-diameter)."
    CITY_EXTENDED = "Where the data end before the city does, it goes on for {city_extends:g} m (see --city-extends)."
    LOAD_UNIT_GUESSED = "{file} names no unit, so kW is taken. If that is wrong, head the column with its unit."
    LOAD_TIME_ZONE = "The times in {file} are taken to be in {zone} (see --time-zone)."
    GENERIC_TURBINE = "Energy is for a generic 1.5 kW turbine, not a real one (see --turbine)."
    CURVE_SPEED_UNIT_GUESSED = (
        "{file} names no unit of speed, and runs to {fastest:g}. It is taken as m/s. If that is wrong, head the "
        "column with its unit.",
        Subject.TURBINE,
    )
    CURVE_POWER_UNIT_GUESSED = "{file} names no unit of power, so kW is taken."
    CURVE_ENDS_EARLY = (
        "The power curve in {file} ends at {last_speed:g} m/s while still running, so stronger winds count as "
        "nothing. If the turbine runs on, add a row at its cut-out speed.",
        Subject.TURBINE,
    )

    # The wind that was given
    MASTS_DISAGREE = (
        "Correcting by the masts makes the error at a mast that is left out worse: {error_after:.2f} m/s, against "
        "{error_before:.2f} m/s before. The masts disagree, so the range is not narrowed. Check their places, heights "
        "and speeds."
    )
    NOABL_REDUCED = "{file} is NOABL, which reads high in cities, so it is multiplied by {noabl_factor}."
    RARE_WIND = "A regional wind of {speed:.1f} m/s is rare. Check that it is not in knots or km/h."
    WEIBULL_SHAPE_ASSUMED = "Speeds follow a Weibull distribution with k = {shape:g} (see --weibull-k)."
    WEIBULL_SHAPE_FITTED = "Speeds follow Weibull distributions fitted to the climate, with k about {shape:.2f}."
    ROSE_TURNED = "Grid north is {turn:+.1f}° from true north, so the rose is turned to match the sectors."
    FEW_DIRECTIONS = "Only {directed_share:.0%} of the wind has a direction. The rest is shared like it."
    NO_DIRECTIONS = "No wind directions were given, so every sector has an equal share. Give --rose to weight them."
    ONLY_FORECASTS = "All the wind in {file} is forecast, and none was measured."
    FORECASTS_LEFT_OUT = "Forecasts that fill gaps in {file} are left out."
    MIDAS_UNITS = (
        "Some MIDAS rows were reported in m/s. The archive documents all speeds as knots, so they are read as knots "
        "(see --wind-unit)."
    )
    NSRDB_HEIGHT = "The NSRDB's wind is modelled at 2 m, which says little of that aloft. Prefer a station or ERA5."
    ROSE_WITHOUT_HEADER = "{file} has no header, so its columns are taken as {columns}."
    MASTS_ARE_LONG_TERM = (
        "The measured speeds are taken as long-term means. Correct a short record with `citywind mcp` first."
    )
    WIND_MAP_INCOMPLETE = "The wind map misses {share:.0%} of the city's extent. The nearest value is used there."
    NEAREST_LAND = "{file} has no wind at the nearest point, so the nearest land is used."
    HIGHEST_LEVEL = "{file} has wind at {listed} m. The highest is used (see --wind-height)."
    STANDARD_LEVEL = "{file} has wind at {listed} m. That at {height:g} m is used (see --wind-height)."
    HEIGHT_FROM_COLUMN = "The column '{column}' of {file} gives the wind's height, {height:g} m (see --wind-height)."
    REPEATED_READINGS = "{name} has {count:count reading} twice. Each counts once."
    TIMES_REPEAT = (
        "The times in {name} repeat, and no column tells those rows apart. All its rows count, but as undated. Check "
        "that it holds one station, and give each row its date and time of day in a column named time."
    )
    DIRECTIONS_OF_GUSTS = (
        "The directions in {file} are those of each day's strongest gust, so the rose is rough. Hourly values are "
        "better."
    )
    Z_IS_A_HEIGHT = (
        "The column z of {file} is taken as the height above the ground, and not as an altitude. If that is right, "
        "name it height."
    )
    TENS_OF_DEGREES = "The directions in {name} run only to 36, so they are taken as tens of degrees."
    STUCK_ANEMOMETER = (
        "{count:count reading} of {name} are left out: the speed does not change for a day or more, as when an "
        "anemometer is stuck or iced."
    )
    STUCK_VANE = (
        "{count:count direction} of {name} are left out: they do not change for days, as when a vane is stuck or iced."
    )
    MISSING_SEASONS = (
        "The wind record's {count:count reading} cover only {months:count month} of the year, so they miss seasons. "
        "Give whole years, or correct it with `citywind mcp`."
    )
    SHORT_RECORD = "The wind record has only {count:count reading}, too few for a long-term mean."
    GAPS_IN_RECORD = "{share:.0%} of the wind record is missing."
    REPEATED_ROWS = "{repeated:,} of {rows:,} rows repeat or go back in time, and are left out."
    NEAREST_STATION = "Of the {count} stations in {file}, {nearest} is the nearest."
    PUBLISHERS_UNIT = "The speeds of {kind} are read in {unit} (see --wind-unit)."
    WIND_HEIGHT = (
        "The wind is taken at {height:g} m over a roughness length of {roughness:g} m (see --wind-height and "
        "--wind-roughness)."
    )
    WIND_CONVERTED = (
        "The wind is taken at {height:g} m over a roughness length of {roughness:g} m, which is {regional:.2f} m/s at "
        "10 m over open country (see --wind-height and --wind-roughness)."
    )
    SPEED_UNIT_GUESSED = "{file} names no unit of speed, so m/s is taken. If that is wrong, give --wind-unit."

    # The city that was given
    TOO_LARGE_TO_CHECK = "The city is too large to read here, so each file is judged in full only by the run."
    MASTERMAP = "The {role} are MasterMap: buildings and woodland are told apart by descriptiveGroup."
    ID_COLUMN = "Buildings are identified by '{column}' (see --id-column)."
    HEIGHT_UNIT_FROM_CRS = (
        "The {role} are mapped in {unit_name}, so their heights are taken to be too (see --height-unit)."
    )
    HEIGHT_COLUMNS = "Heights of the {role} come from {columns:, or else }."
    LAND_CLASSES_GUESSED = (
        "The land cover's codes fit the {fitting} classes, so those are used. Confirm with --land-classes."
    )
    POPULATION_PER_PIXEL = "{source} is taken as people per pixel, which makes {people:,.0f} on the map."
    CRS_ASSUMED = "{file} carries no CRS, so {crs} is taken (see --crs)."
    STRAY_FILE = (
        "The data span {width:,.0f} by {height:,.0f} km, but cover little of that. {furthest} lies furthest out, and "
        "may be stray."
    )
    FILL_VALUE = "A slab of {fill:g} in {file} is taken as no data."
    NODATA_IS_GROUND = "The heights have values only on buildings, so their nodata is taken as open ground."
    LIDAR_IN_FEET = "LiDAR heights are taken to be in feet, from their CRS or their files (see --height-unit)."
    SPARSE_POINTS = "With {density:.2g} points per m², many pixels hold none. A larger --pixel would suit them."
    CLASSIFIED_POINTS = "Only points classed as building are roof. Unclassified ones count as vegetation."
    TOUCHING_BUILDINGS = "Without footprints, buildings that touch count as one."
    TREES_COUNT_AS_ROOFS = (
        "Without footprints, all that stands 2 m or more is taken as building: trees in the surface would count as "
        "roofs, and buildings that touch count as one."
    )
    EXTRUDED_FOOTPRINTS = (
        "Without LiDAR, footprints are extruded. The published error is then 0.7 m/s, against 0.41 with it."
    )
    OPEN_AMONG_FOOTPRINTS = "Among the footprints the ground is open. Beyond the last of them there are no data."
    FOOTPRINT_HEIGHTS_UNUSED = (
        "The LiDAR gives the heights, so the footprints' own are not used. For new buildings, use --planned."
    )
    COARSE_PIXELS = "Working pixels of {pixel:g} m miss small buildings and narrow streets."
    BOUNDS_CRS = "--bounds is taken as {system}."
    REPROJECTED = "{native_crs} does not measure true metres here, so the results are in {crs}."
    CROPPED = "Only the area of {flag} and {margin:g} km around it are read."
    FEW_FOOTPRINTS = "The footprints span only {share:.0%} of the LiDAR. The rest is taken as open ground."
    SMALL_DTM = "The DTM spans only {share:.0%} of the surface. The rest has no data."
    ENCODING_GUESSED = "{file} is not UTF-8, and reads best as {page}. If its names look wrong, give --encoding."
    HEIGHTLESS_FOOTPRINTS = "No usable height was found for {heightless:count footprint}, so they count as no data."
    NARROW_GAPS_ARE_WATER = "{hectares:,.1f} ha of narrow gaps in both the surface and the terrain are taken as water."
    CLOUDS_REMOVED = "{clouds:,.0f} m² of the surface hang in the air, as clouds or birds do, and are left out."
    CROWNS_OVER_ROOFS = (
        "Trees overhang about {crowns:,.0f} m² of roof, which is given the height of the roof beside it."
    )
    BEYOND_THE_FOOTPRINTS = (
        "The LiDAR shows {hectares:,.1f} ha of buildings or trees outside the area that the footprints cover. They "
        "are ignored. Give footprints for the whole area, and use --boundary to count only a part."
    )
    FOOTPRINTS_SHIFTED = (
        "The footprints lie {across:.0f} m {east_or_west} and {along:.0f} m {north_or_south} of the LiDAR's "
        "buildings{where}, so much of each roof is lost. Check both layers' CRS and datum, or move the footprints "
        "back."
    )
    NO_BUILDINGS = (
        "No building stands 2 m or more anywhere. Check that the heights are in metres and fit the footprints."
    )
    MOSTLY_BUILT = "Buildings cover over three quarters of the city. Check that the heights are above ground."
    CRS_ASSUMED_FOR_SEVERAL = "{file} and {others:,} more carry no CRS, so {crs} is taken (see --crs)."
    FILL_VALUE_IN_SEVERAL = "A slab of {fill:g} in {file} and {others:,} more is taken as no data."
    ROW_NUMBERS_AS_IDS = "Buildings are identified by their row number (see --id-column)."
    CRS_UNUSED = "{file} says it is in {crs}. --crs applies only to files that have none (see --override-crs)."
    OUTSIDE_AREA_OF_USE = (
        "{file} lies at {place}, far from where that CRS is used. If the CRS is false, give the right one with --crs "
        "and --override-crs."
    )
    POINTS_ARE_HEIGHTS = "The ground in {points} lies at 0, so its points are taken as heights above the ground."
    EVEN_LOW_BUILDINGS_ARE_TALL = (
        "Almost no building is under {low:g} m. Check that the heights are above the ground and not altitudes, and "
        "that they are in metres (see --height-unit)."
    )
    SURFACE_UNDER_TERRAIN = (
        "Over {hectares:,.1f} ha the surface lies more than {depth:g} m under the terrain, and counts as bare ground. "
        "Check that the two are of one date and one vertical datum."
    )
    TERRACES = (
        "{count:count outline} of a large area are as narrow and low as a terrace of houses, so they get --small-mast.",
        Subject.TOTALS,
    )
    TERRACES_COUNT_AS_LARGE = (
        "{count:count outline} are as narrow and low as a terrace of houses, but the published method goes by area, "
        "and gives them --large-mast. Give each house its own footprint, or use the roof model.",
        Subject.TOTALS,
    )
    DOUBTFUL_HEIGHTS = (
        "The height and the storeys disagree for {building_count:count footprint}: {buildings:; }.",
        Subject.CITY,
        "{id} ({height:g} m, {storeys:count storey}; {used:g} m is used)",
    )

    # The model and its results
    GAPS_ARE_WATER = "Where the surface has no data there is water (see --gaps)."
    GAPS_UPWIND = (
        "The wind from {sectors} comes over ground with no data, which is taken to be more of the city. If it is the "
        "sea or a lake, give --gaps water. Otherwise add tiles or --land-cover."
    )
    LEVEL_GROUND = "No terrain was given, so the ground is taken as level. Give --dtm to allow for hills."
    WIND_MAP_HOLDS_HILLS = (
        "The wind map holds the hills down to {resolution:.0f} m across, so only finer ones are added."
    )
    STATION_ON_LEVEL_GROUND = (
        "The terrain does not cover the wind's station, or is level there, so it stands on flat ground."
    )
    STATION_ON_HILLS = "The hills change the wind at its station by {change:+.0%}, which is taken out."
    SHORT_FETCH = (
        "The data cover under half of a typical cell's 5 km fetch, which is the ground that its wind has crossed. The "
        "rest is guessed from the city nearby."
    )
    ROTOR_DOES_NOT_FIT = (
        "The rotor does not clear the roof of {cramped:count building}. Raise --small-mast or --large-mast, or choose "
        "a smaller --turbine.",
        Subject.TOTALS,
    )
    ROTOR_TOO_WIDE = "The rotor is wider than the roof of {narrow:count building}, so no turbine is counted there."
    FOOTPRINTS_WITHOUT_ESTIMATE = (
        "Some footprints have no estimate: {counts}.",
        Subject.TOTALS,
    )
    STEEP_BUILDINGS = "{steep:,} buildings stand on slopes past the range of the hill model: see steep_terrain."
    BUILDINGS_NEAR_THE_EDGE = (
        "The data end near {guessed:,} of the sites worth measuring, so what lies beyond is guessed: see "
        "surroundings_guessed."
    )
    ROUGHNESS_UNUSED = (
        "Under the {model} model, --roughness and --fetch set only the roughness maps and any --turbulence that you "
        "name. They do not change the wind speed."
    )

    # Questions to a finished run
    OUTDATED_FOLDER = (
        "citywind {version} made this folder, and its wind model has been corrected since. This answer is by the "
        "corrected model, so it differs from the folder's own figures and ranks. Run the city again to update those."
    )
    HUB_UNDER_THE_ROOF = "A height of {height:g} m is under the roof, at {roof:.1f} m. --height is above the ground."
    NO_MAST_IS_ENOUGH = "No mast under {highest_mast:g} m reaches {target:g} m/s here."
    SITE_HAS_NO_ROOF = (
        "This structure has no roof: it is a chimney, a spire, a pylon or the like, and cannot carry a turbine."
    )
    STEEP_SITE = "The ground here is steeper than {steepest:g}, past the range of the hill model."
    SITE_NEAR_THE_EDGE = "The data end near this place, so the buildings beyond are guessed (see --city-extends)."
    SIMULATED = (
        "The wind was simulated within {radius:g} m of the site, on cells of {cell:g} m. The air is neutral, and the "
        "turbulence lacks the eddies that are larger than that."
    )
    SECTORS_NOT_SIMULATED = (
        "The directions that were simulated have {share:.0%} of the wind. The roof model gives the rest."
    )
    HUB_NEAR_A_SURFACE = (
        "The hub is only {clearance:.1f} m from a surface, which is too near for cells of {cell:g} m. Its wind is "
        "uncertain. Give a --resolution of {needed:.2g} m with a smaller --radius, or a taller --mast."
    )
    RECORD_TIME_ZONE = "The wind record gives no time zone, so its clock is taken as {zone} (see --time-zone)."
    SHORT_LOAD = "The load and the record share only {days:.0f} days, which stand for the whole year."
    NO_PAYBACK = "For the payback, give --turbine-cost, --import-price and --export-price."
    COST_OF_ANOTHER_TURBINE = (
        "The run's cost was for another turbine, so it is not used. Give this one's as --turbine-cost."
    )
    FIRST_TURBINE_ONLY = "The cost, the money and the verdict are for the first of the turbines."
    UNMATCHED_SITES = "{count:,} could not be matched: {labels}. See unmatched."
    SPOT_OUTSIDE_OUTLINE = "These are parts of larger buildings, whose best spot lies outside them: {labels}."
    MASTS_OUTSIDE = "These masts lie outside the mapped data, and are left out: {names}."
    MASTS_UNDER_A_ROOF = "Heights are above the ground, but these are under a roof: {names}."
    FEW_MASTS = "Fewer than {enough_masts} masts say little about which method is best."
    VALIDATED_ON_ITS_MASTS = (
        "This run was corrected by masts. Against those same ones, its error here is too flattering."
    )
    ROUGHNESS_METHODS_AGREE = "The {model} model's wind does not depend on the roughness method."
    SIGN_OF_BIAS = "Bias is predicted minus measured."
    EARLIER_MODEL = "One of these runs is by an earlier wind model, which alone changes the figures. Run it again."
    EARLIER_RELEASE = "{sentence}"
    EARLIER_TOTALS = (
        "{sentence}",
        Subject.TOTALS,
    )
    EARLIER_TURBINE = (
        "{sentence}",
        Subject.TURBINE,
    )
    LAND_COVER_NOT_KEPT = "The folder does not keep the run's land cover, so the corrected model goes without it."

    # The stand-alone methods
    SPIKES_LEFT_OUT = "Left out: {spikes:count spike}."
    SHORT_BURSTS_LEFT_OUT = "Left out: {short:count burst} with data for under {least_coverage:.0%} of the time."
    SLOW_SAMPLING = (
        "Samples are {slowest:.3g} s apart, so figures for shorter response times are really for {slowest:.3g} s."
    )
    CALM_BURSTS = "{count:,} bursts under {lightest_wind} m/s are listed, but are not in the statistics."
    FITS_JUDGED_IN_SAMPLE = "The bin means and the record's own fit are judged on the bursts that they were fitted to."
    FEW_BURSTS = "With under a day of bursts, the fitted curve says little about the site."
    GUST_FILES_NOT_WRITTEN = "--out writes the plot, the tables, and a curve for `citywind run --gust-curve`."
    HOUSEHOLDS_SPREAD = "The households are spread evenly over the built-up land."
    CELL_IS_BUILT_LAND = "Each cell's figures are for its built-up land, or for open country if it has none."
    RECORDS_AVERAGED = "Both records are averaged to {minutes:g} minutes, and their clocks are taken to agree."
    CROSS_VALIDATED = "The errors are those of predicting each of {folds} stretches of the shared time from the others."
    HOW_TO_USE_LONG_TERM_RECORD = (
        "If the mast stands in open country, give {out} as --wind, with its --wind-roughness. A mast inside the city "
        "already feels the city, so give its long-term mean in --masts instead."
    )
    SHORT_OVERLAP = "The records share under three months, so they miss most of the seasons."
    POOR_CORRELATION = "The records agree poorly. Check that their clocks are in one zone, or find a nearer reference."
    REFERENCE_WITHOUT_DIRECTIONS = "The reference has no directions, so one line serves all sectors."
    SITE_HEIGHT_UNKNOWN = "The site's height is unknown, and `citywind run` would take 10 m. Give --wind-height."

    # Downloading
    AIRPORT = "The airport is {name} ({identifier}), {distance:.0f} km away, with {years:count sound year}."
    NO_AIRPORT = (
        "The station is {name} ({identifier}), {distance:.0f} km away, with {years:count sound year}. It is not "
        "listed as an airport, so check on a map that it stands in the open."
    )
    STATIONS_PASSED_OVER = "These stations were passed over: {stations:; }."
    PIECES_MISSING = (
        "{missing:,} of the {count:,} tiles or years from {source} are missing. {problem} The same command tries them "
        "again."
    )
    TWO_WIND_SOURCES = (
        "At 10 m over open country, the airport's mean wind is {airport:.2f} m/s, and the reanalysis gives "
        "{reanalysis:.2f} m/s. They differ by {gap}%, so wind_error is {error:g}%. The airport's is used."
    )
    ONE_WIND_SOURCE = "There is only one source of wind, so nothing checks it. Its error may be well over wind_error."
    CITY_FILE_EDITED = "You have edited {city_file}, so it is left as it is. The new settings are in city.new.toml."
    PARTIAL_LIDAR = "The LiDAR covers {share:.0%} of the area. Buildings in the rest will get no estimate."
    NO_LIDAR = "There is no LiDAR. Of {count:count building}, {share:.0%} have a height or a number of floors."
    HEIGHTS_ESTIMATED = (
        "The heights of {share:.0f}% of the buildings are estimated from a 90 m grid, and each roof's range is "
        "widened for that."
    )
    LAYER_NOT_FETCHED = "The {layer} from {source} could not be fetched. {problem} {by_hand}"
    OPEN_METEO_TERMS = (
        "Open-Meteo's free service is for non-commercial use only. Its terms are at open-meteo.com/en/terms."
    )
    SERVICES_UNTRIED = (
        "Downloading has been tested only against stand-ins, and has not yet run against the live services. `citywind "
        "download --try-services` tries each of them."
    )
