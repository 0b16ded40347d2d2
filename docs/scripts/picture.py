"""Draw the README's picture: python docs/scripts/picture.py DATA"""

import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

import citywind

bilbao = Path(sys.argv[1]) / "bilbao"
with tempfile.TemporaryDirectory() as out:
    results = citywind.run(
        heights=bilbao / "BDSM.tif", canopy=bilbao / "CDSM.tif", wind=bilbao / "bilbao_2021.epw", out=out
    )
    figure = Figure(figsize=(12, 5), dpi=110, layout="constrained")
    left, right = figure.subplots(1, 2)
    results.plot("wind_speed", ax=left)
    results.plot("roofs", ax=right)
    left.set_title("10 m above the mean obstacle height")
    right.set_title("3 m above every roof")
    figure.savefig(Path(__file__).parent.parent / "bilbao.png")
