"""Finding the citywind command, and running it with QGIS's progress bar, log and Cancel button."""

import json
import os
import queue
import shutil
import subprocess
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

COMMAND_SETTING = "CITYWIND_COMMAND"
HOW_TO_INSTALL = (
    "The citywind command was not found. Install Python 3.11 or newer, and run `pip install .` in a copy of citywind. "
    "Then put the command on the PATH, or choose it under Settings > Options > Processing > Providers > citywind."
)
# These point at QGIS's own Python, GDAL and PROJ, and the command has others.
_OF_QGIS = ("PYTHONHOME", "PYTHONPATH", "PYTHONSTARTUP", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_LIB", "PROJ_DATA")
_LONGEST_STOP = 10  # s, after which a command that was asked to stop is killed
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def _packed() -> dict[str, Any]:
    """What the command that made the zip said of itself."""
    path = Path(__file__).with_name("description.json")
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def find_command() -> str | None:
    """The one in the setting, or else on the PATH, or else the one that made the zip."""
    if chosen := ProcessingConfig.getSetting(COMMAND_SETTING):
        return shutil.which(chosen)
    return shutil.which("citywind") or shutil.which(_packed().get("command") or "citywind")


def _environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name not in _OF_QGIS} | {"PYTHONUTF8": "1"}


def described_settings() -> dict[str, list[dict[str, Any]]]:
    """Each command's settings, as the installed release describes them. Without one they are those in the zip."""
    if command := find_command():
        with suppress(OSError, ValueError, subprocess.SubprocessError):
            asked = [command, "qgis-plugin", "--describe"]
            answer = subprocess.check_output(asked, env=_environment(), timeout=30, creationflags=_NO_WINDOW)
            return json.loads(answer)["commands"]
    return _packed().get("commands", {})


def _relay(stream: IO[str], lines: queue.Queue) -> None:
    for line in stream:
        lines.put(line)
    lines.put(None)


def _stop(process: subprocess.Popen) -> None:
    """Asks it to stop. Earlier results stay whole even if it must be killed."""
    process.terminate()
    try:
        process.wait(_LONGEST_STOP)
    except subprocess.TimeoutExpired:
        process.kill()


def _follow(process: subprocess.Popen, feedback: QgsProcessingFeedback) -> list[str]:
    """Shows its progress until it ends or is cancelled. Returns whatever else it said on standard error."""
    lines: queue.Queue = queue.Queue()
    threading.Thread(target=_relay, args=(process.stderr, lines), daemon=True).start()
    said = []
    stage = None
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=0.2)
        except queue.Empty:
            continue
        if line is None:
            return said
        if not line.startswith('{"stage"'):
            said.append(line.strip())
            continue
        step = json.loads(line)
        if step["stage"] != stage:
            feedback.setProgressText(stage := step["stage"])
        feedback.setProgress(100 * step["done"] / max(step["total"], 1))
    _stop(process)
    return said


def run_command(arguments: list[str], feedback: QgsProcessingFeedback) -> bool:
    """Runs it, and logs its answer and its warnings. Returns whether it finished. A refusal is raised."""
    if not (command := find_command()):
        raise QgsProcessingException(HOW_TO_INSTALL)
    feedback.pushCommandInfo(subprocess.list2cmdline(["citywind", *arguments]))
    text = {"encoding": "utf-8", "errors": "replace"}
    with tempfile.TemporaryFile("w+", **text) as printed:
        streams = {"stdin": subprocess.DEVNULL, "stdout": printed, "stderr": subprocess.PIPE}
        with subprocess.Popen(
            [command, *arguments], env=_environment(), creationflags=_NO_WINDOW, **streams, **text
        ) as process:
            said = _follow(process, feedback)
        if feedback.isCanceled():
            return False
        if process.returncode:
            raise QgsProcessingException(
                "\n".join(said).removeprefix("citywind: ") or "citywind stopped without a word."
            )
        printed.seek(0)
        for line in filter(None, [*said, *map(str.rstrip, printed)]):
            if line.startswith("Warning: "):
                feedback.pushWarning(line)
            else:
                feedback.pushConsoleInfo(line)
    return True
