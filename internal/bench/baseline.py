"""What a careful NumPy and pandas user would write for the same work.

It reads one JSON task from each line of its input, does it, and prints the seconds that took.
"""

import io
import json
import multiprocessing
import os
import sys
import time
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft, signal, stats

DECAY = 0.003
BLOCK = 32  # Paths at a time, so that their noise stays in cache.


def noise_scale(steps: int, horizon: float, hurst: float) -> Any:
    """The standard deviations of the circulant embedding's Fourier coefficients."""
    variogram = np.abs(np.arange(-1.0, steps + 2)) ** (2 * hurst)
    covariance = np.diff(variogram, 2) / 2
    eigenvalues = fft.hfft(covariance)
    return (horizon / steps) ** hurst * np.sqrt(eigenvalues / len(eigenvalues))


def densities(effects: Any) -> Any:
    """A binned kernel estimate with Silverman's bandwidth, and a Freedman-Diaconis histogram."""
    bandwidth = 0.9 * min(effects.std(ddof=1), stats.iqr(effects) / 1.34) / len(effects) ** 0.2
    binned, edges = np.histogram(effects, 512, (effects.min() - 1, effects.max() + 1), density=True)
    offsets = (edges[1] - edges[0]) * np.arange(-64, 65)
    weights = np.exp(-0.5 * (offsets / bandwidth) ** 2)
    return np.convolve(binned, weights / weights.sum(), "same"), np.histogram(effects, "fd", density=True)


def keep_freed_memory() -> None:
    """glibc gives large blocks back to the system until it has seen a larger one, which doubles NumPy's time."""
    np.empty(30 << 20, np.uint8)


def pushes(rng: Any, phi: Any, scale: Any, step: float) -> Any:
    """What noise and effect add in each step, for a block of paths. One transform serves two."""
    white = rng.standard_normal(((len(phi) + 1) // 2, 2 * len(scale))).view(complex)
    white *= scale
    noise = fft.fft(white, overwrite_x=True)[:, :len(scale) // 2]
    block = np.vstack([noise.real, noise.imag])[:len(phi)]
    block += step * phi[:, None]
    return block


def replicate(task: dict[str, Any]) -> Any:
    """Whole paths of one sample, their plain effects, and f1 and f3."""
    rng = np.random.Generator(np.random.SFC64(task["seed"]))
    subjects, step, cubic = task["subjects"], task["horizon"] / task["steps"], task["cubic"]
    scale = noise_scale(task["steps"], task["horizon"], task["hurst"])
    phi = rng.gamma(2, 0.9, subjects) if task["law"] == "gamma" else rng.normal(1, np.sqrt(0.8), subjects)
    blocks = (pushes(rng, phi[first:first + BLOCK], scale, step) for first in range(0, subjects, BLOCK))
    if not cubic:
        x = np.concatenate([signal.lfilter([1.0], [1.0, -np.exp(-DECAY * step)], block)[:, -1] for block in blocks])
        return densities(x / task["horizon"])
    # No linear filter can do this one, so Heun's scheme steps all the paths at once.
    x = np.zeros(subjects)
    for push in np.hstack([block.T.copy() for block in blocks]):
        here = -x * (DECAY + cubic * x * x)
        guess = x + step * here + push
        x = guess + step / 2 * (-guess * (DECAY + cubic * guess * guess) - here)
    return densities(x / task["horizon"])


def upload(content: bytes) -> Any:
    """A long table to corrected effects and their kernel estimate. It trusts the rows to be in order."""
    table = pd.read_csv(io.BytesIO(content))
    paths = table["value"].to_numpy().reshape(table["id"].iloc[-1], -1)
    times = table["time"].to_numpy()[:paths.shape[1]]
    areas = (paths[:, 1:] + paths[:, :-1]) @ np.diff(times) / 2
    effects = (paths[:, -1] - paths[:, 0] + DECAY * areas) / (times[-1] - times[0])
    return stats.gaussian_kde(effects)(np.linspace(effects.min(), effects.max(), 512))


def tracks(content: bytes) -> Any:
    """The usual analysis of tracks: a power law through each one's mean squared displacement at four lags."""
    fits = []
    for _, track in pd.read_csv(io.BytesIO(content)).groupby("id"):
        xy = track[["x", "y"]].to_numpy()
        lags = np.arange(1, min(5, len(xy)))
        if len(lags) > 1:
            squares = [np.mean((xy[lag:] - xy[:-lag]) ** 2) for lag in lags]
            fits.append(np.polyfit(np.log(lags), np.log(squares), 1))
    return fits


def main() -> None:
    keep_freed_memory()
    with multiprocessing.Pool(os.cpu_count()) as pool:
        for line in sys.stdin:
            task = json.loads(line)
            if "file" in task:
                with open(task["file"], "rb") as file:
                    content = file.read()
                began = time.perf_counter()
                {"upload": upload, "tracks": tracks}[task["work"]](content)
            else:
                began = time.perf_counter()
                pool.map(replicate, task["replicates"])
            print(time.perf_counter() - began, flush=True)


if __name__ == "__main__":
    main()
