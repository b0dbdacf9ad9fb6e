"""Distances between true paths, each a list of (time, x, y)."""

import itertools

import numpy as np


def least_distance(*paths):
    paths = [np.array(path) for path in paths]
    times = np.unique(np.concatenate([path[:, 0] for path in paths]))
    points = [
        np.interp(times, t, x) + 1j * np.interp(times, t, y) for t, x, y in map(np.transpose, paths)
    ]
    return min(abs(first - second).min() for first, second in itertools.combinations(points, 2))
