import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from safe_dist_cbf.analysis.metrics.thinning import Envelope, Samples

runs = st.integers(1, 3000), st.integers(1, 20), st.integers(2, 50)


@given(*runs)
def test_an_envelope_is_bounded_and_keeps_every_extreme(length, pieces, limit):
    chance = np.random.default_rng(length)
    times, values = np.cumsum(chance.random(length)) - 3, chance.normal(size=(length, 2))
    envelope = Envelope(2, limit)
    for part in np.array_split(np.arange(length), pieces):
        envelope.add(times[part], values[part])
    assert len(envelope.times) <= limit
    spans = np.searchsorted(envelope.times, times, side="right") - 1
    for span, (low, high) in enumerate(zip(envelope.low, envelope.high, strict=True)):
        assert (low == values[spans == span].min(axis=0)).all()
        assert (high == values[spans == span].max(axis=0)).all()


@given(*runs)
def test_samples_are_bounded_even_and_keep_both_ends(length, pieces, limit):
    samples = Samples(limit)
    for part in np.array_split(np.arange(length, dtype=float)[:, None], pieces):
        samples.add(part)
    kept = np.ravel(samples.rows)
    assert min(length, limit // 2) <= len(kept) <= limit + 1
    assert (kept[0], kept[-1]) == (0, length - 1)
    assert len(set(np.diff(kept[:-1]))) <= 1
