"""How long a live lab takes to redraw: `python tests/benchmarks/labs.py`.

Each chapter is run, and each of its labs is moved through every setting, in a shuffled order, by
its ipywidgets sliders. The figure is the kernel's CPU time for one move of one slider, until the
new picture is ready to send. The browser's painting is not counted.
"""

import contextlib
import io
import json
import random
import time
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np

from migtools.teaching.labs import Lab

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"


def labs(path):
    names = {"display": print}
    with contextlib.redirect_stdout(io.StringIO()):
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
    return {name: value for name, value in names.items() if isinstance(value, Lab)}


def redraws(lab):
    sliders = lab.widget().children[:-2]
    for setting in random.Random(0).sample(lab.grid(), len(lab.grid())):
        for slider, index in zip(sliders, setting, strict=True):
            if slider.index != index:
                start = time.process_time()
                slider.index = index
                yield 1000 * (time.process_time() - start)


if __name__ == "__main__":
    print(__doc__)
    mpl.use("agg")
    plt.show = lambda: plt.close("all")
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        with contextlib.chdir(NOTEBOOKS), mpl.rc_context():
            for name, lab in labs(path).items():
                median, usual, slowest = np.percentile(list(redraws(lab)), [50, 99, 100])
                print(
                    f"{path.stem:<20}{name:<20}median{median:4.0f} ms, 99th percentile"
                    f"{usual:4.0f} ms, slowest{slowest:4.0f} ms",
                    flush=True,
                )
