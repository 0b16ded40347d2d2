"""The QGIS plug-in, as the file that QGIS installs."""

import json
import shutil
import sysconfig
import zipfile
from pathlib import Path

from citywind.cli.description import describe_commands
from citywind.disk import replacing
from citywind.errors import InputError
from citywind.messages import Message

_PACKAGE = Path(__file__).parent.parent
# A wheel holds the plug-in inside the package, and a checkout beside it.
_SOURCES = (_PACKAGE / "qgis_plugin", _PACKAGE.parent / "qgis_plugin")


def _command() -> str | None:
    """QGIS seldom has the PATH of a terminal, so the plug-in is told where this command is."""
    return shutil.which("citywind", path=sysconfig.get_path("scripts"))


def write_plugin(path: Path) -> None:
    """Writes the zip, with the settings that this release describes."""
    if path.suffix.lower() != ".zip" or not path.parent.is_dir():
        raise InputError(Message("{--out} must name a .zip file in a folder that exists, such as citywind.zip."))
    source = next(folder for folder in _SOURCES if folder.is_dir())
    with replacing(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in [*sorted(source.glob("*.py")), source / "metadata.txt"]:
            archive.write(file, f"citywind/{file.name}")
        archive.writestr("citywind/description.json", json.dumps(describe_commands() | {"command": _command()}))
