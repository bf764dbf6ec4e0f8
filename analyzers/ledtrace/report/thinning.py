"""Fewer pieces, with no extreme lost."""

import numpy as np
from numpy.typing import NDArray

from ledtrace.report.ruler import Floats
from ledtrace.report.trace import UNKNOWN_CODE, Trace


def coarser_edges(edges: Floats, most: int) -> Floats:
    """Some of the edges, which leave at most `most` pieces.

    Half are spread over time, so that a quiet stretch stays apart from a burst beside it.
    The others are spread over the changes, so that a burst keeps some detail.
    """
    if len(edges) <= most + 1:
        return edges
    after = np.searchsorted(edges, np.linspace(edges[0], edges[-1], most // 4 + 1)[1:-1])
    by_count = np.linspace(0, len(edges) - 1, most // 2 + 1).astype(np.intp)
    return np.asarray(edges[np.unique(np.concatenate((after - 1, after, by_count)).clip(0, len(edges) - 1))])


def thinned(trace: Trace, most: int) -> Trace:
    """Neighbouring pieces are merged into their least and greatest current."""
    edges = coarser_edges(trace.edges, most)
    if len(edges) == len(trace.edges):
        return trace
    firsts = np.searchsorted(trace.edges, edges[:-1])
    merged = (np.diff(firsts, append=len(trace)) > 1) | trace.merged[firsts]
    least = np.fmin.reduceat(np.fmin(trace.first_mA, trace.last_mA), firsts)
    greatest = np.fmax.reduceat(np.fmax(trace.first_mA, trace.last_mA), firsts)
    return Trace(
        edges,
        np.where(merged, least, trace.first_mA[firsts]),
        np.where(merged, greatest, trace.last_mA[firsts]),
        averages(trace, edges)[0],
        np.maximum.reduceat(trace.bases, firsts),
        merged,
    )


def averages(trace: Trace, edges: Floats) -> tuple[Floats, NDArray[np.uint8]]:
    """Between each two edges: the mean current over the known time, and the least sure basis."""

    def integral(values: Floats) -> Floats:
        so_far = np.append(0.0, np.cumsum(values * np.diff(trace.edges)))
        return np.asarray(np.diff(np.interp(edges, trace.edges, so_far)))

    known = integral((trace.bases != UNKNOWN_CODE).astype(np.float64))
    charge = integral(np.nan_to_num(trace.mean_mA))
    firsts = np.searchsorted(trace.edges, edges[:-1], side="right") - 1
    lasts = np.searchsorted(trace.edges, edges[1:]) - 1
    bases = np.maximum(np.maximum.reduceat(trace.bases, firsts), trace.bases[lasts])
    return np.divide(charge, known, out=np.zeros_like(charge), where=known > 0), bases
