"""Plots a run's energy and its final state in the plane: python3 plot_run.py RUN_DIR"""

import sys
from pathlib import Path

import h5py
import numpy as np
from matplotlib.figure import Figure


def load_peaks(path: Path, floor: float = 1e-10) -> tuple[np.ndarray, np.ndarray]:
    """Wave vectors k and coefficients c, such that phi(r) is the real part of sum(c exp(i k.r))."""
    with h5py.File(path) as state:
        spectrum, size = state["spectrum"][...], state["size"][...]
        generators = state["projection"][...] @ state["basis"][...]
    places = np.argwhere(abs(spectrum) > floor)
    h = np.where(2 * places > size, places - size, places)
    # The file holds only h >= 0 on the last axis. The others are the conjugates.
    return h @ generators.T, spectrum[tuple(places.T)] * np.where(h[:, -1] > 0, 2, 1)


def main(run: Path) -> None:
    history = np.genfromtxt(run / "history.csv", delimiter=",", names=True)
    k, c = load_peaks(run / "final.h5")
    x = np.linspace(-15, 15, 401)
    phi = ((np.exp(1j * np.outer(x, k[:, 1])) * c) @ np.exp(1j * np.outer(k[:, 0], x))).real
    print(f"phi(0) = {phi[200, 200]:.5f}")

    figure = Figure(figsize=(11, 4.5), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(history["time"], history["energy"])
    left.set(xlabel="time", ylabel="energy")
    figure.colorbar(right.imshow(phi, origin="lower", extent=(-15, 15, -15, 15)), label="φ")
    right.set(xlabel="x", ylabel="y")
    figure.savefig(run / "plot.png", dpi=150)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
