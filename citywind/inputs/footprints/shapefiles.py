"""What GDAL does not say of a shapefile: that its text has no encoding, or that one of its files was cut short."""

import io
import struct

import pyogrio

from citywind.errors import InputError
from citywind.inputs.files import File


def is_undeclared_shapefile(file: File) -> bool:
    """Whether a shapefile's encoding must be detected. The code page that a .dbf names is often only a default."""
    if not file.has_suffix(".shp"):
        return False
    declared = pyogrio.read_info(file.gdal_path)
    source = (declared["layer_metadata"] or {}).get("SOURCE_ENCODING", "")
    return bool(file.encoding) or declared["encoding"] != "UTF-8" or source == "ISO-8859-1"


def _table_of(file: File) -> File:
    name = file.name[:-3] + ("DBF" if file.name.endswith("SHP") else "dbf")
    members = (*file.members[:-1], file.members[-1].removesuffix(file.name) + name) if file.members else ()
    return File(file.path if members else file.path.with_name(name), members)


def deleted_rows(file: File) -> int:
    """How many of the features that it lists are marked as deleted. Any other kind of file has none."""
    if not file.has_suffix(".shp"):
        return 0
    with _table_of(file).open() as stream:
        content = stream.read()
    start, length = struct.unpack_from("<HH", content, 8)
    return content[start::length].count(b"*")


def require_whole_shapefile(file: File) -> None:
    """Refuses a shapefile that is shorter than its header says. GDAL would give its last features no outline."""
    if file.has_suffix(".shp"):
        with file.open() as stream:
            listed = 2 * int.from_bytes(stream.read(28)[24:], "big")
            size = stream.seek(0, io.SEEK_END)
        if size < listed:
            raise InputError(f"{file} is truncated: it has {size:,} of its {listed:,} bytes. Download it again.")
