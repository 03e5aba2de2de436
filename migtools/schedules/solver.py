"""The Levenberg-Marquardt method within bounds, for many small problems that step together."""

from collections.abc import Callable

import numpy as np

Evaluate = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, ...]]
"""From points and the numbers of their problems, to each one's loss, J'f and J'J."""

_RIGID = 1e24  # Damping so heavy that a parameter stays where it is put.


def _step(gradient: np.ndarray, curvature: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """The appendix's step, -(J'J + lambda D)^-1 J'f, for each problem. `damping` is lambda D."""
    system = curvature.copy()
    np.einsum("pii->pi", system)[...] += damping
    return -np.linalg.solve(system, gradient[..., None])[..., 0]


def _trial(
    point: np.ndarray,
    gradient: np.ndarray,
    curvature: np.ndarray,
    damping: np.ndarray,
    bounds: np.ndarray,
) -> np.ndarray:
    """Where a step leads, if the parameters that meet a bound stop there and the rest adjust."""
    lower, upper = bounds
    held = np.where(gradient > 0, point <= lower, point >= upper)
    damping = np.where(held, _RIGID * damping, damping)
    free = np.where(held, point, point + _step(gradient, curvature, damping))
    trial = free.clip(lower, upper)
    stopped = trial != free
    if len(rows := np.flatnonzero(stopped.any(axis=1))):
        spring = np.where(stopped, _RIGID * damping, 0)[rows]
        pull = gradient[rows] - spring * (trial - point)[rows]
        again = point[rows] + _step(pull, curvature[rows], damping[rows] + spring)
        trial[rows] = np.where((held | stopped)[rows], trial[rows], again.clip(lower, upper))
    return trial


def minimise(
    evaluate: Evaluate, starts: np.ndarray, bounds: np.ndarray, steps: int, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Walk downhill from each row of `starts`, and return where each stopped and its loss there.

    `bounds` has a row of lower limits and a row of upper ones. A problem stops after `steps` steps,
    or once a step promises to lower its loss by less than the fraction `tolerance`. No problem's
    path depends on the others.
    """
    point = starts.clip(*bounds)
    live = np.arange(len(point))
    loss, gradient, curvature = evaluate(point, live)
    ends, losses = point.copy(), loss.copy()
    caution = np.full(len(point), 0.1)  # the appendix's lambda
    scale = np.zeros(point.shape)  # its D

    for _ in range(steps):
        # D is the diagonal of J'J with a fading memory, so that a parameter that has just lost its
        # influence does not take a wild step.
        scale = np.maximum(0.7 * scale + 1e-12, np.einsum("pii->pi", curvature))
        trial = _trial(point, gradient, curvature, caution[:, None] * scale, bounds)
        move = trial - point
        slope = 2 * gradient + (curvature @ move[..., None])[..., 0]
        promised = np.abs(np.einsum("pi,pi->p", move, slope))

        new_loss, new_gradient, new_curvature = evaluate(trial, live)
        gained = loss - new_loss
        better = gained > 0
        change = np.where(gained > 0.6 * promised, 0.25, np.where(gained > 0.2 * promised, 1, 2))
        caution = np.maximum(caution * np.where(better, change, 5), 1e-10)
        np.copyto(point, trial, where=better[:, None])
        np.copyto(loss, new_loss, where=better)
        np.copyto(gradient, new_gradient, where=better[:, None])
        np.copyto(curvature, new_curvature, where=better[:, None, None])

        going = promised > tolerance * loss + 1e-22
        if not going.all():
            ends[live], losses[live] = point, loss
            live, point, loss = live[going], point[going], loss[going]
            gradient, curvature = gradient[going], curvature[going]
            caution, scale = caution[going], scale[going]
            if not len(live):
                break
    ends[live], losses[live] = point, loss
    return ends, losses
