"""Write the second half of docs/validation.md: python docs/scripts/validation.py DATA

DATA is the folder of real data that the tests use. The last section needs `pip install brightwind`.
"""

import sys
import tempfile
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
from reference import table

import citywind
from citywind import physics

MARK = "<!-- The rest is written by docs/scripts/validation.py. -->"
CITIES = {
    "bilbao": {"heights": "BDSM.tif"},
    "gothenburg-centre": {"dsm": "torgg_dsm.tif", "dtm": "torgg_dem.tif"},
    "london-barbican": {"dsm": "dsm_barb_1m_tif.tif", "dtm": "dem_barb_1m_tif.tif"},
}
# Grimmond and Oke (1999), from table 4 of the Met Office report: ranges of mean height, z0 and d.
URBAN_FORMS = {
    "low": ((5, 8), (0.3, 0.8), (2, 4)),
    "medium": ((7, 14), (0.7, 1.5), (3.5, 8)),
    "tall": ((11, 20), (0.8, 1.5), (7, 15)),
    "high-rise": ((20, np.inf), (2, np.inf), (12, np.inf)),
}


def compared(rows: list[tuple[str, float, float]]) -> str:
    cells = [
        [name, f"{published:g}", f"{ours:.4g}", f"{round(100 * (ours / published - 1), 1) + 0:+.1f}%"]
        for name, published, ours in rows
    ]
    return table(["quantity", "published", "citywind", "difference"], cells)


def worked_examples() -> list[str]:
    sheet = citywind.worksheet(wind=2.92, height=15, mean_height=9, swept_area=6, efficiency=0.59)
    suburb = physics.raupach(0.2, 6)
    centre = physics.raupach(0.3, 12)
    staggered, square = (physics.macdonald(0.22, 0.22, 10, staggered=kind) for kind in (True, False))
    rows = [
        ("Popovac: roughness length (m)", 0.237, sheet["roughness_length"]),
        ("Popovac: displacement height (m)", 8.315, sheet["displacement_height"]),
        ("Popovac: boundary layer (m)", 72.979, sheet["boundary_layer_height"]),
        ("Popovac: separation height (m)", 2.246, sheet["separation_height"]),
        ("Popovac: power density (W/m²)", 49.597, sheet["power_density"]),
        ("Popovac: energy (kWh), ours over 8766 h", 736.443, sheet["annual_energy"]),
        ("Met Office: Weibull A / mean at k = 1.8", 1.124, physics.weibull_scale(1)),
        ("Met Office: suburban d (m)", 3.1, suburb.displacement_height),
        ("Met Office: suburban z0 (m)", 0.7, suburb.roughness_length),
        ("Met Office: urban d (m)", 7.0, centre.displacement_height),
        ("Met Office: urban z0 (m)", 1.6, centre.roughness_length),
        ("Heath's houses: d (m), staggered", 4.3, staggered.displacement_height),
        ("Heath's houses: z0 (m), staggered", 0.8, staggered.roughness_length),
        ("Heath's houses: z0 (m), square", 0.8, square.roughness_length),
        ("Central Leeds: EEC at 1 s (%), from T.I. 46.8", 74.8, physics.excess_energy(46.8)),
        ("Central Leeds: EEC at 10 s (%), from T.I. 46.8", 56.4, physics.excess_energy(46.8, 10)),
    ]
    return [
        "## Worked examples",
        compared(rows),
        "Popovac's energy implies 4,194.5 running hours, which the paper does not derive; `--hours` sets them. The Met "
        "Office report calls Heath's array staggered, but its z0 is nearer Macdonald's constants for a square one."
        " The Leeds "
        "figures are averages over many cells, and ours are for one cell of average turbulence.",
    ]


def urban_plumber(data: Path) -> list[str]:
    sites = pd.read_csv(data / "urban-plumber-sites.csv", index_col="site")
    form = sites.roof_area_fraction, sites.wall_to_plan_area_ratio / np.pi, sites.building_mean_height
    macdonald = physics.macdonald(*form)
    kanda = physics.kanda(*form, sites.building_height_standard_deviation, np.nan)
    pairs = {
        "Macdonald d": (sites.displacement_height_mac, macdonald.displacement_height),
        "Macdonald z0": (sites.roughness_length_momentum_mac, macdonald.roughness_length),
        "Kanda z0": (sites.roughness_length_momentum_kanda, kanda.roughness_length),
    }
    agrees = {
        name: pd.Series(np.isclose(ours, published, 0.02, 0.011), sites.index)
        for name, (published, ours) in pairs.items()
    }
    rows = [
        [
            site,
            *(
                f"{published[site]:.2f} / {ours[site]:.2f}{'' if agrees[name][site] else ' ✗'}"
                for name, (published, ours) in pairs.items()
            ),
        ]
        for site in sites.index
    ]
    tally = ", ".join(f"{name} at {agrees[name].sum()}" for name in pairs)
    return [
        f"## The {len(sites)} Urban-PLUMBER sites",
        "Published / citywind, in metres, with λf as the wall-to-plan ratio over π. Within 2% and rounding, they agree "
        f"for {tally}. Kanda's d needs the greatest height, which the site tables lack.",
        table(["site", *pairs], rows),
    ]


def sonic_record(data: Path) -> list[str]:
    found = citywind.gusts(data / "sonic")
    intensity = found["turbulence_intensity"]
    sweep = found["response_times"].set_index("response_time")
    rows = [
        ("EEC at 1 s (%), fit to eight sites", physics.excess_energy(intensity), found["excess_energy"]),
        ("EEC at 1 s (%), fit of 2015", physics.excess_energy_2015(intensity), found["excess_energy"]),
        *(
            (f"loss at {time} s (%)", sweep.published_loss[time], sweep.excess_energy_loss[time])
            for time in (10, 30, 60)
        ),
    ]
    return [
        "## A sonic anemometer record",
        f"One 10-minute burst, of {found['wind_speed']:.3f} m/s and T.I. {intensity:.2f}%, against the published "
        "fits. One burst "
        "checks the arithmetic, and cannot judge the fits.",
        compared([(name, round(float(fit), 1), measured) for name, fit, measured in rows]),
    ]


def map_cities(data: Path, method: str, scratch: Path) -> pd.DataFrame:
    cells = []
    for city, files in CITIES.items():
        inputs = {role: data / city / name for role, name in files.items()}
        results = citywind.run(
            **inputs, model="published", wind=4.6, roughness=method, only="maps", out=scratch / city, progress=False
        )
        cells.append(results.maps.to_dataframe().assign(city=city))
    return pd.concat(cells).query("plan_area_density >= 0.03")


def real_cities(data: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        built = {
            method: map_cities(data, method, Path(scratch))
            for method in ("mh", "macdonald", "kanda", "raupach", "rule-of-thumb")
        }

    def span(low: float, high: float) -> str:
        return f"{low:g} to {high:g}" if np.isfinite(high) else f"over {low:g}"

    rows = []
    for form, (heights, *ranges) in URBAN_FORMS.items():
        rows.append([f"**{form}**, {span(*heights)} m", "published", "", *(span(*limits) for limits in ranges)])
        for method, cells in built.items():
            alike = cells[cells.mean_height.between(*heights) & (cells.plan_area_density >= 0.2)]
            if len(alike):
                columns = zip((alike.roughness_length, alike.displacement_height), ranges, strict=True)
                rows.append(
                    [
                        "",
                        method,
                        str(len(alike)),
                        *(f"{v.median():.2f} ({v.between(*limits).mean():.0%})" for v, limits in columns),
                    ]
                )
    names = ["wind_speed", "turbulence_intensity", "excess_energy_1s"]
    medians = [
        [city, str(len(cells)), *(f"{cells[name].median():.1f}" for name in names)]
        for city, cells in built["mh"].groupby("city")
    ]
    return [
        "## Real cities against Grimmond and Oke's ranges",
        "The cells of Bilbao, Gothenburg and the Barbican that are 20% built or more, from buildings alone, "
        "grouped by mean "
        "height. Each entry is the median, and the share of cells inside the published range.",
        table(["urban form", "method", "cells", "z0 (m)", "d (m)"], rows),
        "The default method and Kanda's put d well above these ranges. That is their purpose: they let the taller "
        "buildings "
        "lift the flow, where the ranges assume d is below the mean height. It also means that they give the "
        "lowest speeds "
        "over low roofs among tall ones, and these data cannot say who is right.",
        "## Real cities against central Leeds",
        "Medians of the built cells by the published model, "
        "10 m above the mean height, with a regional wind of 4.6 m/s. These are other "
        "cities, so "
        "this is a check of scale only. Among the Barbican's towers, that height is deep in the canopy.",
        table(
            ["city", "cells", "wind (m/s)", "T.I. (%)", "EEC at 1 s (%)"],
            [["central Leeds, published", "", "2.6", "46.8", "74.8"], *medians],
        ),
    ]


def long_term_correction() -> list[str]:
    import brightwind as bw

    mast_file = bw.demo_datasets.demo_data
    reference_file = bw.demo_datasets.demo_merra2_NE
    mast = bw.load_csv(mast_file)
    reference = bw.load_csv(reference_file)
    ours = citywind.mcp(mast_file, reference_file, speed_column="Spd80mN", direction_column="Dir78mS", method="linear")
    speeds = reference["WS50m_m/s"]
    directions = reference["WD50m_deg"]
    theirs = bw.Correl.OrdinaryLeastSquares(
        speeds, mast["Spd80mN"], "1h", coverage_threshold=0.9, ref_dir=directions, sectors=12
    )
    theirs.run(show_params=False)
    lines = pd.DataFrame(theirs.params)
    sector = ((directions + 15) // 30 % 12).astype(int)
    long_term = np.maximum(lines.slope.to_numpy()[sector] * speeds + lines.offset.to_numpy()[sector], 0).mean()
    methods = ours["methods"].set_index("method")
    rows = [
        [
            our_line.sector,
            f"{other.num_data_points} / {our_line.pairs}",
            f"{other.slope:.4f} / {our_line.slope:.4f}",
            f"{other.offset:.4f} / {our_line.offset:.4f}",
        ]
        for our_line, other in zip(ours["sectors"].itertuples(), lines.itertuples(), strict=True)
    ]
    return [
        "## Long-term correction against brightwind",
        f"brightwind {bw.__version__} / citywind, by least squares on that package's 80 m mast and its north-east "
        "MERRA-2 series.",
        table(["sector", "hours", "slope", "offset (m/s)"], rows),
        f"The long-term mean is {long_term:.3f} m/s from brightwind's lines and "
        f"{methods.long_term_wind_speed['linear']:.3f} m/s from ours, with a "
        f"cross-validated error of {methods.error_of_the_mean['linear']:.2f} m/s. Our variance ratio gives "
        f"{methods.long_term_wind_speed['variance-ratio']:.3f} m/s, with "
        f"{methods.error_of_the_mean['variance-ratio']:.2f} m/s.",
    ]


def joined(blocks: list[str]) -> str:
    return "\n\n".join(block if block[0] in "#|" else textwrap.fill(block, 120) for block in blocks)


def own_sections(data: Path) -> str:
    return joined([MARK, *worked_examples(), *urban_plumber(data), *sonic_record(data), *real_cities(data)])


if __name__ == "__main__":
    page = Path(__file__).parent.parent / "validation.md"
    written = "\n\n".join([own_sections(Path(sys.argv[1])), joined(long_term_correction())])
    page.write_text(page.read_text(encoding="utf-8").split(MARK)[0] + written + "\n", encoding="utf-8")
