"""Land-cover rasters, as fractions of the land-use method's classes per cell."""

import numpy as np

from citywind.errors import InputError, suggestion
from citywind.grid import Grid
from citywind.inputs.files import WORKBOOK_SUFFIXES, find_files
from citywind.inputs.overlays import cell_samples, overlay
from citywind.inputs.surface.rasters import RasterFile
from citywind.inputs.tables.headers import find_layout
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.land_use import LAND_CLASSES

_SAMPLE_SPACING = 25.0  # m, as in the Met Office's land-use data
_NO_CLASS = (0, 48, 128, 255, 999)  # the presets' codes for no data
# CORINE's 44 classes in their official order. Its rasters hold either these codes, or 1 to 44.
_CORINE = {
    "urban": (111, 121, 123),
    "suburban": (112, 122, 133),
    "grass": (124, 142, 211, 212, 213, 231, 241, 242, 243, 321, 411, 412, 421),
    "shrub": (141, 221, 222, 223, 244, 322, 323, 324),
    "broadleaf": (311, 313),
    "needleleaf": (312,),
    "soil": (131, 132, 331, 332, 333, 334, 335, 422, 423),
    "water": (511, 512, 521, 522, 523),
}


def _by_code(codes_by_class: dict[str, tuple[int, ...]]) -> dict[int, str]:
    return dict(sorted((code, name) for name, codes in codes_by_class.items() for code in codes))


PRESETS = {
    "worldcover": _by_code(
        {
            "broadleaf": (10, 95),
            "shrub": (20,),
            "grass": (30, 40, 90, 100),
            "suburban": (50,),
            "soil": (60, 70),
            "water": (80,),
        }
    ),
    "corine": _by_code(_CORINE) | dict(enumerate(_by_code(_CORINE).values(), start=1)),
    "umep": dict(enumerate(("suburban", "urban", "needleleaf", "broadleaf", "grass", "soil", "water"), start=1)),
}


def _readclass_table(source: str) -> dict[int, str]:
    file = find_files(source, (".csv", *WORKBOOK_SUFFIXES), "class table")[0]
    layout = find_layout(file, r"^(code|value|class)\b", "the columns code and class")
    code = layout.required(r"^(code|value)\b", "codes")
    name = layout.required(r"^class\b", "classes")
    table = layout.read()
    codes = table.numbers(code)
    names = table.text(name).str.lower().str.replace("bare soil", "soil")
    if (wrong := (codes != np.round(codes)) | table.text(code).duplicated().to_numpy()).any():
        raise table.fault(code, wrong, "is not a whole number that is listed once. Correct that row.")
    if (unknown := ~names.isin(list(LAND_CLASSES))).any():
        raise table.fault(name, unknown, f"is not a class. {suggestion(names[unknown].iloc[0], LAND_CLASSES)}")
    return dict(zip(codes.astype(int).tolist(), names, strict=True))


def class_table(chosen: str | None, codes: set[int], source: str, notes: Notes) -> dict[int, str]:
    """The class of each code: by the user's choice, or else by the first preset that the codes fit."""
    codes = codes - set(_NO_CLASS)
    if chosen and (chosen.lower() in PRESETS or "." in chosen):
        return PRESETS.get(chosen.lower()) or _readclass_table(chosen)
    if chosen:
        raise InputError(
            Message(
                "{--land-classes} {chosen} is neither a preset nor a CSV file. {hint}",
                chosen=chosen,
                hint=suggestion(chosen, PRESETS),
            )
        )
    # Small numbers fit CORINE's short codes too, but a real CORINE map is not made of only those.
    fitting = next((name for name in ("umep", "worldcover", "corine") if codes <= PRESETS[name].keys()), None)
    if fitting is None or (fitting == "corine" and max(codes) < 12):
        raise InputError(
            Message(
                "{source} has the codes {codes}, which fit no preset. Give {--land-classes} a CSV.",
                source=source,
                codes=sorted(codes)[:20],
            )
        )
    notes.warn(Code.LAND_CLASSES_GUESSED, fitting=fitting)
    return PRESETS[fitting]


def read_fractions(
    source: str, rasters: list[RasterFile], classes: str | None, grid: Grid, assumed_crs: str, notes: Notes
) -> dict[str, np.ndarray]:
    """Each class's share of each cell. The shares add up to the part of the cell that has data."""
    mosaic = overlay(source, rasters, grid, assumed_crs, notes)
    shares: dict[int, np.ndarray] = {}
    for cells, samples in cell_samples(mosaic, grid, max(round(grid.pixel / _SAMPLE_SPACING), 1)):
        codes = np.unique(samples[np.isfinite(samples)])
        if len(codes) > 300 or (codes != np.round(codes)).any():
            raise InputError(f"{source} holds measurements, not classes. Give a raster of whole-number codes.")
        for code in codes.astype(int).tolist():
            shares.setdefault(code, np.zeros(grid.shape))[cells] = (samples == code).mean(axis=-1)
    table = class_table(classes, set(shares), source, notes)
    if unknown := shares.keys() - table.keys() - set(_NO_CLASS):
        raise InputError(
            Message(
                "{source} has the codes {codes}, which {--land-classes} lacks. Add them to it.",
                source=source,
                codes=sorted(unknown)[:20],
            )
        )
    fractions = {name: np.zeros(grid.shape) for name in LAND_CLASSES}
    for code in shares.keys() & table.keys():
        fractions[table[code]] += shares[code]
    total = sum(share.sum() for share in fractions.values())
    if not total:
        raise InputError(f"{source} has only nodata over the city. Check that it is the right file.")
    present = sorted(((share.sum() / total, name) for name, share in fractions.items() if share.any()), reverse=True)
    notes.inputs["land_cover"] = ", ".join(f"{share:.0%} {name}" for share, name in present)
    return fractions
