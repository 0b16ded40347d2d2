"""Run the notebooks, and store them with small outputs: python docs/scripts/notebooks.py"""

import base64
import io
import shutil
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

ROOT = Path(__file__).parent.parent.parent


def with_few_colours(picture: str) -> str:
    image = Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGB").quantize(96)
    image.save(small := io.BytesIO(), "PNG", optimize=True)
    return base64.b64encode(small.getvalue()).decode()


for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "data", f"{folder}/data")
        client = NotebookClient(nbformat.read(path, 4), record_timing=False, resources={"metadata": {"path": folder}})
        notebook = client.execute()
        for made in Path(folder).glob("data/simulated-roof/*"):
            if made.name in ("flow.nc", "models.csv"):
                (ROOT / "data/simulated-roof").mkdir(exist_ok=True)
                shutil.copy(made, ROOT / "data/simulated-roof")
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        # What is only displayed along the way is a progress bar, unless it is a figure.
        cell.outputs = [out for out in cell.outputs if out.output_type != "display_data" or "image/png" in out.data]
        for data in (out.data for out in cell.outputs if "image/png" in out.get("data", {})):
            data["image/png"] = with_few_colours(data["image/png"])
    notebook.metadata.pop("widgets", None)
    path.write_text(nbformat.writes(notebook).replace(f"{folder}/", "") + "\n", encoding="utf-8")
