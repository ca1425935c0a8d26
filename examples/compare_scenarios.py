"""Rerun the competition paper for three carrying capacities, and compare what happens.

    python examples/compare_scenarios.py

This prints one table, and writes run/comparison.png beside a folder for each scenario.
"""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import papermill

from popmodels.plots import SPECIES

NOTEBOOK = Path(__file__).resolve().parents[1] / "notebooks/kamrujjaman_competition.ipynb"
OUT = Path("run")
CAPACITIES = {"larger": 3, "equal": 2, "smaller": 1.5}  # of u, against K2 = 2

figure, axes = plt.subplots(1, len(CAPACITIES), figsize=(10, 3), sharey=True, layout="constrained")
print(f"{'K1':<6}{'(u, w) in the end':<20}The paper's claims that fail here")

for (name, capacity), ax in zip(CAPACITIES.items(), axes):
    folder = OUT / name
    folder.mkdir(parents=True, exist_ok=True)
    papermill.execute_notebook(
        NOTEBOOK,
        folder / "notebook.ipynb",
        parameters={"K1": capacity, "K2": 2, "output_dir": str(folder)},
        progress_bar=False,
        request_save_on_cell_execute=False,  # saving once, at the end, is quicker
    )

    scenario = json.loads((folder / "scenario.json").read_text())
    end = "({:.2f}, {:.2f})".format(*scenario["fate"]["point"])
    failing = [claim["id"] for claim in scenario["claims"] if claim["holds"] is False]
    print(f"{capacity:<6}{end:<20}{', '.join(failing)}")

    path = np.genfromtxt(folder / "trajectory.csv", delimiter=",", names=True)
    ax.plot(path["t"], path["u"], label="$u$", **SPECIES[0])
    ax.plot(path["t"], path["w"], label="$w$", **SPECIES[1])
    ax.set(title=f"$K_1 = {capacity}$, $K_2 = 2$", xlabel="time $t$")

axes[0].set_ylabel("population")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
figure.savefig(OUT / "comparison.png")
