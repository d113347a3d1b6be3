"""A small simulated body of blobs, and a pose for it."""

import numpy as np

SIDE = 28
AFFINE = np.diag([4.0, 4, 4, 1])
ANGLE = 1.0
POSE = np.array([[np.cos(ANGLE), -np.sin(ANGLE), 0, 20], [np.sin(ANGLE), np.cos(ANGLE), 0, -8], [0, 0, 1, 5], [0, 0, 0, 1]])


def scan(shift=0.0):
    random = np.random.default_rng(3)
    places = np.stack(np.meshgrid(*[np.arange(SIDE)] * 3, indexing="ij"), axis=-1) - [shift, 0, 0]
    blobs = (random.uniform(30, 100) * np.exp(-(((places - random.uniform(7, 21, 3)) / random.uniform(1.2, 3, 3)) ** 2).sum(-1)) for _ in range(30))
    return sum(blobs).astype(np.float32)


def error(found, truth=POSE):
    """In mm, at the corners of the body."""
    corners = np.array([[x, y, z, 1] for x in (28, 84) for y in (28, 84) for z in (28, 84)]).T
    return np.linalg.norm((found - truth) @ corners, axis=0).max()
