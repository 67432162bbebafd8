"""The roots of many falling functions of a positive amount, sought together."""

from collections.abc import Callable

import numpy as np

from eva_assets.arrays import Array, IntArray

# Given amounts, and the numbers of the functions that are still sought.
Miss = Callable[[Array, IntArray], Array]

# In the logarithm of the amount. A flatter function sends a secant too far.
FLATTEST = -0.1


def bracketed_roots(miss: Miss, low: Array, high: Array, tolerance: float) -> Array:
    """By the Illinois method. A function that is not positive at `low` gets that."""
    roots = low.copy()
    which: IntArray = np.arange(len(low))
    older, newer, older_miss, newer_miss = high, low, miss(high, which), miss(low, which)
    settled = newer_miss <= 0
    for _ in range(100):
        settled |= (np.abs(newer_miss) < tolerance) | (np.abs(newer - older) <= 1e-12 * newer)
        sought = np.flatnonzero(~settled)
        if not len(sought):
            break
        which, settled, older, newer = which[sought], settled[sought], older[sought], newer[sought]
        older_miss, newer_miss = older_miss[sought], newer_miss[sought]
        roots[which] = guess = newer - newer_miss * (newer - older) / (newer_miss - older_miss)
        guess_miss = miss(guess, which)
        crossed = guess_miss * newer_miss < 0
        older = np.where(crossed, newer, older)
        older_miss = np.where(crossed, newer_miss, older_miss / 2)
        newer, newer_miss = guess, guess_miss
    return roots


def roots_near(miss: Miss, guess: Array, slope: Array) -> Array:
    """To about 0.1%, by secants in the logarithm. NaN where five do not get there."""
    roots = np.full(len(guess), np.nan)
    which: IntArray = np.flatnonzero((guess > 0) & (slope <= FLATTEST))
    amount = guess[which]
    missed = miss(amount, which)
    step = np.clip(-missed / slope[which], -1, 1)
    for _ in range(5):
        amount = amount * np.exp(step)
        earlier, missed = missed, miss(amount, which)
        secant = np.minimum((missed - earlier) / np.where(step == 0, np.inf, step), FLATTEST)
        step = np.clip(-missed / secant, -1, 1)
        close = (np.abs(missed) < 0.05) & (np.abs(step) < 0.02)
        roots[which[close]] = (amount * np.exp(step))[close]
        which, amount, missed, step = which[~close], amount[~close], missed[~close], step[~close]
        if not len(which):
            break
    return roots
