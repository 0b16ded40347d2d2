"""Raster files: finding them, reading their headers, and refusing what cannot hold heights."""

import io
import itertools
import math
import re
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Literal

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.session import DummySession
from rasterio.transform import Affine
from rasterio.windows import Window

from citywind.errors import InputError
from citywind.grid import Bounds, envelope
from citywind.inputs.crs import named_crs
from citywind.inputs.files import RASTER_SUFFIXES, File, find_files, require_within_limits
from citywind.inputs.references import local_sources, remote_sources
from citywind.inputs.remote.gdal_options import OFFLINE, avoid_head, online
from citywind.inputs.remote.ranges import version_of
from citywind.inputs.remote.retries import Result, retried
from citywind.inputs.surface.xyz import read_xyz
from citywind.inputs.units import length_unit_in, words

_SURFACE = r"dsm|(?<![a-z])(b?dom|mns|mds)(?![a-z])"
_TERRAIN = r"dtm|(?<![a-z])(dgm|mnt|mdt)(?![a-z])"
_LEAST_DIRECTORY = 200  # bytes: a GeoTIFF's list of tags is at least this long
# The bands that can serve each setting, best first. PDAL writes min, max, mean, idw, count and stdev.
_TOPS = ("max", "dsm|surface|top|height", "idw", "mean")
_BANDS = {
    "dsm": _TOPS,
    "heights": ("ndsm|above ground", *_TOPS),
    "canopy": ("chm|canopy|vegetation", *_TOPS),
    "dtm": ("dtm|terrain|ground", "idw", "mean", "min"),
}


@dataclass(frozen=True)
class RasterFile:
    file: File
    definition: str | None  # the CRS as the file writes it, vertical part and all
    crs: str | None
    transform: Affine
    rows: int
    cols: int
    nodata: float
    scale: float
    offset: float
    unit: float | None  # metres per unit, if the band says
    has_mask: bool
    is_picture: bool
    band: int = 1
    has_level_corner: bool = False  # which may be a fill value
    stated_unit: str = ""  # as the band writes it
    fill: float = math.nan  # a value that stands for no data, though the file does not say so

    @property
    def bounds(self) -> Bounds:
        a, b, c, d, e, f = self.transform[:6]
        corners = [(a * col + b * row + c, d * col + e * row + f) for col in (0, self.cols) for row in (0, self.rows)]
        return envelope([(*corner, *corner) for corner in corners])


@contextmanager
def open_raster(file: File) -> Iterator[rasterio.DatasetReader]:
    # Probing for sidecars is quicker than listing a folder of thousands of tiles at every open.
    options = online(file.url) if file.url else OFFLINE | {"GDAL_DISABLE_READDIR_ON_OPEN": "TRUE"}
    try:
        with rasterio.Env(session=DummySession(), **options), rasterio.open(file.gdal_path) as dataset:
            yield dataset
    except (RasterioError, UnicodeError) as error:
        if file.url:
            _name_a_lasting_fault(file, str(error.__cause__ or error))
        raise InputError(
            f"{file} cannot be read as a raster: it is truncated, damaged or of another kind "
            f"({error.__cause__ or error}). Download it again, or leave it out."
        ) from None


def _name_a_lasting_fault(file: File, cause: str) -> None:
    """Raises the server's own refusal if it has one. Any other fault is retried, as GDAL cannot tell it from damage."""
    version_of(file.url)
    if re.search(r"code: 40[134]|No such file|does not exist", cause):
        for part in remote_sources(file):
            version_of(part)
    if re.search("40[135]|501", cause):
        avoid_head(file.url)
    if re.search("not recognized as|TIFFReadDirectory|TIFFFetchDirectory", cause) and not file.has_suffix(".vrt"):
        _require_tiff(file)
    raise ConnectionError(cause) from None


def _require_tiff(file: File) -> None:
    """Refuses a remote file that is no whole TIFF. It reads the file itself, to tell a cut connection from a short
    file.
    """
    with file.open() as stream:
        start = stream.read(16)
        size = stream.seek(0, io.SEEK_END)
    order: Literal["little", "big"] = "little" if start.startswith(b"II") else "big"
    directory = int.from_bytes(start[8:16] if b"+" in start[2:4] else start[4:8], order)
    if start[:2] not in (b"II", b"MM") or directory + _LEAST_DIRECTORY > size:
        raise InputError(f"{file} is truncated, or is not a GeoTIFF. Check the URL, or tell its publisher.") from None


def _band(file: File, dataset: rasterio.DatasetReader, role: str | None) -> int:
    """The band that holds the setting's heights, by its name."""
    names = [words(name or "") for name in dataset.descriptions]
    layers = [kind for kind in dataset.colorinterp if kind != ColorInterp.alpha]
    if role not in _BANDS or len(layers) == 1 or dataset.dtypes[0] == "uint8":
        return 1
    for pattern in _BANDS[role]:
        if band := next((n + 1 for n, name in enumerate(names) if re.search(rf"\b({pattern})\b", name)), None):
            return band
    corner = dataset.read(window=Window(dataset.width // 2, dataset.height // 2, 64, 64))[: len(layers)]
    if all(np.array_equal(other_corner, corner[0], equal_nan=True) for other_corner in corner):
        return 1
    raise InputError(
        f"{file} has {len(layers)} bands ({', '.join(name or 'unnamed' for name in names)}), and none is named as "
        f"the {role}. Save the right one alone, for instance with gdal_translate -b 1."
    )


def _require_whole_remote(file: File, dataset: rasterio.DatasetReader) -> None:
    """Refuses a remote TIFF that ends before its last block does."""
    rows, cols = dataset.block_shapes[0]
    last = f"{(dataset.width - 1) // cols}_{(dataset.height - 1) // rows}"
    end = sum(int(dataset.get_tag_item(f"BLOCK_{name}_{last}", "TIFF", bidx=1) or 0) for name in ("OFFSET", "SIZE"))
    if end and end > version_of(file.url).size:
        raise InputError(f"{file} is truncated on its server. Tell its publisher, or leave it out.")


def _unit_in_name(name: str | None) -> float | None:
    """The unit of height in a band's name. A length such as the 50 cm of "DSM 50 cm" is its pixel size, and is
    ignored.
    """
    return length_unit_in(re.sub(r"\d[\d.]*[ _]?[A-Za-z]+", "", name or ""))


def _count_values(file: File) -> int:
    """The numbers in an ASCII grid, below its header."""
    with file.open() as stream:
        start = stream.read(2000)
        count = -len(b" ".join(re.findall(rb"(?im)^\s*(?!nan)[a-z_]{2,}\s+\S+", start)).split())
        was_blank = True
        for chunk in chain([start], iter(lambda: stream.read(2**22), b"")):
            is_blank = np.concatenate([[was_blank], np.frombuffer(chunk, np.uint8) <= ord(" ")])
            count = count + int(np.count_nonzero(is_blank[:-1] & ~is_blank[1:]))
            was_blank = is_blank[-1]
    return count


def _require_whole(file: File, dataset: rasterio.DatasetReader) -> None:
    """Refuses a raster whose last pixel cannot be read, as after a download that was cut short."""
    if dataset.driver == "VRT":
        for source in map(Path, dataset.files[1:]):
            if source.suffix.lower() in RASTER_SUFFIXES and source.is_file():
                with open_raster(File(source)) as part:
                    _require_whole(File(source), part)
    elif dataset.driver == "AAIGrid":
        # Asked for a row past the end of such a file, GDAL retries the rows before it until memory runs out.
        if _count_values(file) < dataset.width * dataset.height:
            raise InputError(f"{file} is truncated: it has fewer values than its header says. Download it again.")
    else:
        dataset.read(1, window=Window(dataset.width - 1, dataset.height - 1, 1, 1))


def _has_level_corner(dataset: rasterio.DatasetReader) -> bool:
    if dataset.driver == "AAIGrid":
        return False  # reading its far corners would parse all of it
    side = min(8, dataset.width, dataset.height)
    corners = itertools.product((0, dataset.width - side), (0, dataset.height - side))
    patches = (dataset.read(1, window=Window(col, row, side, side)) for col, row in corners)
    return any(patch.min() == patch.max() != dataset.nodata for patch in patches)


def _header(file: File, role: str | None) -> RasterFile:
    if file.has_suffix(".xyz"):
        transform, values = read_xyz(file)
        return RasterFile(
            file, None, None, transform, len(values), values.shape[1], math.nan, 1, 0, None, False, False, 1, True
        )
    if not file.has_suffix(".asc"):
        require_within_limits(file)
    if not file.url:
        local_sources(file)
    if file.has_suffix(".asc"):
        with file.open() as stream:
            if stream.read(2) in (b"\xef\xbb", b"\xff\xfe", b"\xfe\xff"):
                raise InputError(f"{file} starts with a byte-order mark, which no GIS reads. Save it as plain ASCII.")
    with open_raster(file) as dataset:
        if dataset.count == 0:
            raise InputError(f"{file} holds several rasters. Save the one you want as a GeoTIFF.")
        is_picture = dataset.driver in ("JPEG", "GIF", "BMP") or (
            dataset.dtypes[0] == "uint8"
            and (dataset.count > 2 or dataset.driver == "PNG" or dataset.colorinterp[0] == ColorInterp.palette)
        )
        if dataset.transform.is_identity and not is_picture:
            raise InputError(f"{file} does not say where it lies. Put its world file (.tfw) beside it.")
        (_require_whole_remote if file.url else _require_whole)(file, dataset)
        band = 1 if is_picture else _band(file, dataset, role)
        definition = dataset.crs.to_wkt() if dataset.crs else None
        return RasterFile(
            file=file,
            definition=definition,
            crs=named_crs(definition),
            transform=dataset.transform,
            rows=dataset.height,
            cols=dataset.width,
            nodata=math.nan if dataset.nodata is None else dataset.nodata,
            scale=dataset.scales[band - 1],
            offset=dataset.offsets[band - 1],
            unit=length_unit_in(dataset.units[band - 1] or "") or _unit_in_name(dataset.descriptions[band - 1]),
            band=band,
            stated_unit=(dataset.units[band - 1] or "").strip(),
            has_mask=MaskFlags.per_dataset in dataset.mask_flag_enums[0],
            is_picture=is_picture or dataset.colorinterp[0] == ColorInterp.red,
            has_level_corner=not file.url and _has_level_corner(dataset),
        )


def _of_one_product(files: list[File], role: str) -> list[File]:
    """Of a download with both surface and terrain tiles, those for this role. A VRT beside its tiles is left out."""

    def named(product: str) -> list[File]:
        return [
            file for file in files if re.search(product, "/".join(str(file).lower().replace("\\", "/").split("/")[-2:]))
        ]

    surface = named(f"({_SURFACE})(?!.*({_TERRAIN}))")
    terrain = named(f"({_TERRAIN})(?!.*({_SURFACE}))")
    if surface and terrain and role in ("dsm", "dtm"):
        files = surface if role == "dsm" else terrain
    return [file for file in files if not file.has_suffix(".vrt")] or files


def find_rasters(source: str, role: str) -> list[RasterFile]:
    """The headers of the rasters that `source` names, for the setting `role`."""
    return open_rasters(_of_one_product(find_files(source, RASTER_SUFFIXES, "rasters"), role), role)


def _patiently(file: File, read: Callable[[], Result]) -> Result:
    return retried(file.url, read) if file.url else read()


def open_rasters(files: list[File], role: str | None = None) -> list[RasterFile]:
    """Each file's header, once the file is known to be a whole raster."""
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning), ThreadPoolExecutor(4) as pool:
        return list(pool.map(lambda file: _patiently(file, partial(_header, file, role)), files))


def _read_window(raster: RasterFile, window: Window) -> np.ndarray:
    with open_raster(raster.file) as dataset:
        values = dataset.read(raster.band, window=window, out_dtype="float32")
        if raster.has_mask:
            values[dataset.read_masks(raster.band, window=window) == 0] = np.nan
    return values


def read_block(raster: RasterFile, window: Window) -> np.ndarray:
    """A window of the raster as float32, in the file's own units. Masked and filled pixels are NaN."""
    if raster.file.has_suffix(".xyz"):
        values = read_xyz(raster.file)[1][window.toslices()].copy()
    else:
        values = _patiently(raster.file, partial(_read_window, raster, window))
    if not math.isnan(raster.fill):
        values[np.abs(values - raster.fill) <= 1e-6 * abs(raster.fill)] = np.nan
    return values
