"""The words that one group of rows uses far more than others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import polars as pl

from volviz.analysis.cache import lazy
from volviz.base.arrays import Floats, Indices, Labels, Mask
from volviz.base.progress import report
from volviz.table.blocks import Matrix
from volviz.table.columns import Column

_MOST_CHARACTERS = 2_000  # Of a cell.
_CHUNK_ROWS = 50_000
_LEAST_SURPRISE = 5.0
"""A keyword's count is e⁵ times likelier at the group's own rate than at that of all rows."""

# Chinese has no spaces, and most of its words are two characters long.
_WORD = r"\p{Han}{1,2}|[\p{L}--\p{Han}][[\p{L}\p{M}\p{N}'_]--\p{Han}]*[[\p{L}\p{M}\p{N}]--\p{Han}]"
_FUNCTION_WORDS = """
    about after again all also am an and any are aren't as at be because been before being both but
    by can can't cannot could couldn't did didn't do does doesn't doing don't each for from had has
    hasn't have haven't having he her here hers him his how i'd i'll i'm i've if in into is isn't it
    it's its just me might more most much must my no nor not of on only onto or other our ours
    please she should so some such than that that's the their theirs them then there there's these
    they this those to too us very was wasn't we were weren't what what's when where which while who
    whom whose why will with won't would wouldn't you you're your yours
    get gets got many one out still through up yet
"""


@dataclass(frozen=True, eq=False)
class Words:
    """Which rows hold which words. `rows` is a sparse (n, words) array of ones."""

    vocabulary: tuple[str, ...]
    rows: Matrix

    def hits(self, mask: Mask) -> Indices:
        """Return for each word how many of some rows hold it."""
        if 2 * np.count_nonzero(mask) > len(mask):
            return self._totals - self.hits(~mask)
        return np.bincount(self.rows[np.flatnonzero(mask)].indices, minlength=len(self.vocabulary))

    @lazy
    def _totals(self) -> Indices:
        return np.bincount(self.rows.indices, minlength=len(self.vocabulary))

    def counts(self, groups: Labels, count: int) -> Matrix:
        """Return the sparse (groups, words) numbers of rows that hold each word."""
        from scipy import sparse

        rows = np.flatnonzero(groups >= 0)
        ones = np.ones(len(rows), np.int32)
        return sparse.csr_array((ones, (groups[rows], rows)), (count, len(groups))) @ self.rows


def index_words(columns: Sequence[Column]) -> Words:
    """Split the cells of some text columns into words, and keep those of two rows or more."""
    from scipy import sparse  # It is slow to import.

    frame = pl.DataFrame([column.series.cast(pl.String) for column in columns])
    text = pl.concat_str(pl.all().str.slice(0, _MOST_CHARACTERS), separator=" ", ignore_nulls=True)
    words = text.str.to_lowercase().str.replace_all("’", "'", literal=True).str.extract_all(_WORD)
    parts = []
    for start in range(0, len(frame), _CHUNK_ROWS):
        report("Finding keywords", start / len(frame))
        chunk = frame.slice(start, _CHUNK_ROWS).select(words.alias("word"))
        pairs = chunk.with_row_index("row", start).explode("word").drop_nulls()
        parts.append(pairs.filter(~pl.col("word").is_in(_FUNCTION_WORDS.split())).unique())
    pairs = pl.concat(parts)
    known = pairs.group_by("word").len().filter(pl.col("len") > 1).sort("word")
    pairs = pairs.join(known.with_row_index("code"), on="word")
    places = pairs["row"].to_numpy(), pairs["code"].to_numpy()
    rows = sparse.csr_array((np.ones(len(pairs), np.int32), places), (len(frame), len(known)))
    return Words(tuple(known["word"]), rows)


def telling_words(
    words: Words, hits: Floats, size: float, all_hits: Floats, all_size: float, most: int
) -> Indices:
    """Return a group's keywords, best first, as places in the vocabulary.

    A word scores p log(p / q), where p is the share of the group's rows that hold it, and q that
    of all rows. So it must be both common in the group and rare outside it.

    Parameters
    ----------
    hits, all_hits : for each word, the rows that hold it: in the group, and in it or outside it
    """
    used = np.flatnonzero(hits > 1)
    hits, expected = hits[used], all_hits[used] * size / max(all_size, 1)
    scores = hits * np.log(hits / expected)
    misses, expected_misses = size - hits, np.maximum(size - expected, 1e-9)
    surprise = scores + misses * np.log(np.maximum(misses, 1e-9) / expected_misses)
    passed = np.flatnonzero((hits > 1.25 * expected) & (surprise >= _LEAST_SURPRISE))
    ranked = used[passed[np.argsort(-scores[passed], kind="stable")]]
    return np.array(_without_variants(words.vocabulary, ranked, most), np.intp)


def _without_variants(vocabulary: Sequence[str], ranked: Iterable[int], most: int) -> list[int]:
    kept: list[int] = []
    for code in ranked:
        if len(kept) == most:
            break
        if not any(_are_variants(vocabulary[code], vocabulary[other]) for other in kept):
            kept.append(code)
    return kept


def _are_variants(first: str, second: str) -> bool:
    """True for "charge" and "charged", or for "currency" and "currencies"."""
    shared = sum(takewhile(bool, map(str.__eq__, first, second)))
    endings = {first[shared:], second[shared:]}
    return shared >= 3 and endings <= {"", "s", "es", "e", "d", "ed", "ing", "y", "ies", "'s"}
