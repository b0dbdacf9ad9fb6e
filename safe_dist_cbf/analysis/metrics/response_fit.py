"""Fits how one velocity of a base follows its commands.

The model is the scenario's own. A command acts `delay` late, and the velocity then heads straight
for it at the lesser of an acceleration and gap / `lag`. Speeding up has an acceleration of its
own, since only braking is stated. Velocities are complex: forward + i left, or a turn rate.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, least_squares

from safe_dist_cbf.analysis.metrics.block import Array

Complex = NDArray[np.complex128]

_LONGEST_DELAY = _LONGEST_LAG = 2.0  # Seconds
_STEP = 0.05  # Seconds, the most between two points of the model.
_WINDOW = 2.0  # Seconds. Travel is compared within each window, so slow drift does no harm.
_NUDGE = 1e-3  # Seconds, the step of a finite difference.
_FEWEST_POSES = 20
_LEAST_EXPLAINED = 0.8  # The share of the motion that the commands must account for.
_RESOLUTION = 1e-5  # m or rad, below which a residual is rounding.


class Series(NamedTuple):
    """Commands, each held until the next, and the cumulative `travel` that poses show."""

    command_times: Array
    commands: Complex
    times: Array
    travel: Complex


class Value(NamedTuple):
    """`spread` is two standard errors."""

    value: float
    spread: float = 0.0


class Response(NamedTuple):
    """`braking` is None if no limit on it shows. `angle` is from the commands to the motion.

    `scatter` bounds the noise on the travel, and `top_speed` is the largest command.
    """

    delay: Value
    lag: Value
    braking: Value | None
    angle: Value
    scatter: float
    top_speed: float


def fit_responses(*channels: Sequence[Series]) -> list[Response | None]:
    """None where the motion is too slight, or too unlike the commands, to show a response.

    Noise makes a ramp hard to tell from a delay and a lag. So the channel that shows those two
    most sharply lends them to the others, unless their own poses contradict it.
    """
    fitted = [_fit(pieces) for pieces in channels]
    responses = [each and each[0].describe(each[1]) for each in fitted]
    known = [response for response in responses if response]
    lender = min(known, key=lambda each: each.delay.spread + each.lag.spread, default=None)
    for number, (each, response) in enumerate(zip(fitted, responses, strict=True)):
        if each and response and lender and response is not lender:
            responses[number] = each[0].borrow(lender, each[1], response)
    return responses


def _fit(pieces: Sequence[Series]) -> "tuple[_Model, OptimizeResult] | None":
    if sum(len(piece.times) for piece in pieces) < _FEWEST_POSES:
        return None
    model = _Model(pieces)
    if not model.top_speed or model.size <= _RESOLUTION**2:
        return None
    delays = np.arange(0.0, _LONGEST_DELAY, 2 * _STEP)
    late = min(delays, key=lambda delay: np.square(model.residuals([delay, 0.0])).sum()) + 0.01
    best = model.fit([late / 2, late / 2])
    total = best.x.sum()
    if total > 0.01:
        # As 1 / accel: a ramp that makes up a half, or nearly all, of the lateness.
        ramps = [share * total / model.top_speed for share in (1.0, 2.5)]
        ramped = [model.fit([best.x[0], total / 8, ramp]) for ramp in ramps]
        limited = min(ramped, key=lambda fit: fit.cost)
        uneven = model.fit([*limited.x, 1.5 * limited.x[2]])
        for richer in (limited, uneven):
            best = richer if model.is_better(richer.cost, best.cost) else best
    return (model, best) if 2 * best.cost < (1 - _LEAST_EXPLAINED) * model.size else None


class _Model:
    """Its parameters are delay and lag, then perhaps 1 / braking, then 1 / speeding up."""

    def __init__(self, pieces: Sequence[Series]) -> None:
        self._pieces = [_subdivided(piece) for piece in pieces]
        self.top_speed = max(float(abs(piece.commands).max()) for piece in pieces)
        labels = [
            np.floor((piece.times - piece.times[0]) / _WINDOW) + 1e6 * number
            for number, piece in enumerate(pieces)
        ]
        _, self._starts, self._counts = np.unique(
            np.concatenate(labels), return_index=True, return_counts=True
        )
        self._travel = self._centred(np.concatenate([piece.travel for piece in pieces]))
        self.size = float(np.square(abs(self._travel)).sum())
        self._paths: dict[tuple[float, ...], list[Complex]] = {}

    def fit(self, guess: Sequence[float], longest_lag: float = _LONGEST_LAG) -> OptimizeResult:
        upper = [_LONGEST_DELAY, longest_lag, math.inf, math.inf][: len(guess)]
        scale = [0.1, 0.1, 0.1 / self.top_speed, 0.1 / self.top_speed][: len(guess)]
        start = np.clip(guess, _NUDGE / 2, np.array(upper) - _NUDGE / 2)
        options = {"x_scale": scale, "ftol": 1e-3, "xtol": 1e-3, "gtol": None, "max_nfev": 20}
        return least_squares(self.residuals, start, self._jacobian, (0.0, upper), **options)

    def is_better(self, richer: float, simpler: float) -> bool:
        """Whether a cost is lower by more than fitting the noise would give."""
        count = len(self._travel)
        noise = max(richer / count, _RESOLUTION**2)
        return bool(simpler - richer > noise * max(9, count / 100))

    def residuals(self, parameters: Sequence[float] | Array) -> Array:
        errors = self._errors(self._predict(parameters))
        return np.concatenate([errors.real, errors.imag])

    def describe(self, fit: OptimizeResult) -> Response:
        predicted = self._predict(fit.x)
        errors = self._errors(predicted)
        variance = float(np.square(abs(errors)).mean())
        delay, lag, *ramps = map(Value, fit.x.tolist(), _spreads(fit.jac, variance))
        # A short lag only rounds the end of a ramp, and noise is easily taken for that.
        if ramps and not self.is_better(fit.cost, self.fit(fit.x, longest_lag=_NUDGE).cost):
            lag = Value(lag.value, lag.value)
        braking = self._limit(ramps[0]) if ramps else None
        # Noise is told from misfit by looking only where the model is steadiest.
        bends = abs(np.gradient(np.gradient(predicted)))
        scatter = float(np.quantile(abs(errors[bends <= np.median(bends)]), 0.97))
        return Response(
            delay, lag, braking, self._angle(predicted, variance), scatter, self.top_speed
        )

    def borrow(self, lender: Response, fit: OptimizeResult, own: Response) -> Response:
        """`own` with the lender's delay and lag and a ramp to suit, if that fits as well."""
        known = [lender.delay.value, lender.lag.value]
        start = 2 * (own.delay.value + own.lag.value + _STEP) / self.top_speed
        ramp = least_squares(
            lambda ramps: self.residuals([*known, *ramps]),
            fit.x[2:].clip(start / 10) if len(fit.x) > 2 else [start],
            bounds=(0.0, math.inf),
            diff_step=_NUDGE,
            x_scale=start,
            max_nfev=20,
        )
        plain = float(np.square(self.residuals(known)).sum()) / 2
        if self.is_better(fit.cost, min(ramp.cost, plain)):
            return own
        braking = None
        if self.is_better(ramp.cost, plain):
            spread = _spreads(ramp.jac, 2 * ramp.cost / len(self._travel))[0]
            spread += 2 * (lender.delay.spread + lender.lag.spread) / self.top_speed
            braking = self._limit(Value(float(ramp.x[0]), spread))
        return own._replace(delay=lender.delay, lag=lender.lag, braking=braking)

    def _limit(self, ramp: Value) -> Value | None:
        """The acceleration, from its inverse, if commands ever outran it by a step's time."""
        behind = 0.0
        for piece in self._pieces:
            starts = piece.command_times[:-1]
            for span in (_STEP, 4 * _STEP, 10 * _STEP):
                later = piece.commands[np.searchsorted(starts, starts + 1.01 * span) - 1]
                behind = max(behind, float(abs(later - piece.commands).max()) * ramp.value - span)
        if behind < _STEP or ramp.value <= ramp.spread:
            return None
        return Value(1 / ramp.value, ramp.spread / ramp.value**2)

    def _angle(self, predicted: Complex, variance: float) -> Value:
        """That of the whole run, or of a window in which it is surely larger."""
        products = np.add.reduceat(predicted.conj() * self._travel, self._starts)
        weights = np.add.reduceat(np.square(abs(predicted)), self._starts)
        whole = abs(float(np.angle(products.sum()))), 2 * math.sqrt(variance / weights.sum())
        moving = weights > weights.max() / 4
        windows = abs(np.angle(products[moving])) - 3 * np.sqrt(variance / weights[moving])
        return Value(max(whole[0], float(windows.max())), whole[1])

    def _jacobian(self, parameters: Array) -> Array:
        steps = np.array([1, 1, 1 / self.top_speed, 1 / self.top_speed][: len(parameters)]) * _NUDGE
        here = self.residuals(parameters)
        ahead = [self.residuals(parameters + step) for step in np.diag(steps)]
        jacobian: Array = np.transpose(np.array(ahead) - here) / steps
        return jacobian

    def _errors(self, predicted: Complex) -> Complex:
        """What is left once the prediction is scaled and turned to fit best."""
        gain = np.vdot(predicted, self._travel) / (np.vdot(predicted, predicted) or 1.0)
        errors: Complex = self._travel - gain * predicted
        return errors

    def _predict(self, parameters: Sequence[float] | Array) -> Complex:
        delay, *shape = map(float, parameters)
        if (key := tuple(shape)) not in self._paths:  # A delay only shifts the path.
            self._paths = {key: [_follow(piece, *shape) for piece in self._pieces]}
        travels = [
            np.interp(piece.times - delay, piece.command_times, path)
            for piece, path in zip(self._pieces, self._paths[key], strict=True)
        ]
        return self._centred(np.concatenate(travels))

    def _centred(self, travel: Complex) -> Complex:
        means = np.add.reduceat(travel, self._starts) / self._counts
        centred: Complex = travel - np.repeat(means, self._counts)
        return centred


def _spreads(jacobian: Array, variance: float) -> list[float]:
    information = jacobian.T @ jacobian
    ridge = np.eye(len(information)) * (1e-12 * np.trace(information) + 1e-30)
    return [2 * math.sqrt(variance * abs(v)) for v in np.diag(np.linalg.inv(information + ridge))]


def _subdivided(piece: Series) -> Series:
    """With the held command repeated, until the last pose, wherever commands are far apart."""
    times = np.append(piece.command_times, max(piece.command_times[-1], piece.times[-1]) + _STEP)
    parts = np.maximum(np.ceil(np.diff(times) / _STEP - 0.2), 1).astype(int)
    places = np.append(0, np.cumsum(parts))
    finer = np.interp(np.arange(places[-1] + 1), places, times)
    return piece._replace(command_times=finer, commands=np.repeat(piece.commands, parts))


def _follow(piece: Series, lag: float, braking: float = 0.0, speeding: float = -1.0) -> Complex:
    """The travel at each command's time. `braking` and `speeding` are 1 / acceleration."""
    speeding = braking if speeding < 0 else speeding
    velocity = position = 0j
    path = [position]
    durations = np.diff(piece.command_times).tolist()
    for target, duration in zip(piece.commands.tolist(), durations, strict=True):
        position += target * duration
        gap = velocity - target
        if gap:
            slowing = gap.real * velocity.real + gap.imag * velocity.imag > 0
            whole = abs(gap) * (braking if slowing else speeding)  # Seconds to close it by a ramp.
            if whole > lag:
                ramp = min(whole - lag, duration)
                position += gap * ramp * (1 - ramp / whole / 2)
                gap, duration = gap * (1 - ramp / whole), duration - ramp
            fading = math.exp(-duration / lag) if lag else float(not duration)
            position += gap * lag * (1 - fading)
            velocity = target + gap * fading
        path.append(position)
    return np.array(path)
