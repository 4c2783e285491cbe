"""Signals from path rules: how surely paths lead from a query's source to each candidate.

If "spouse, livesIn" is right 80% of the time and leads from Ada to London, London's PATH_BEST for (Ada,
livesIn, ?) is at least 0.8.
"""

import numpy as np

from kbgraph.counting.union import Marks
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.compiled import as_int64, subroutine
from kbgraph.ranking.learned.candidate_scores import (
    BEST_PATH,
    FIRST_STEP,
    CandidateScores,
    Signal,
    keep_max,
    keep_top,
    row_for,
)
from kbgraph.ranking.learned.path_trie import (
    ENTITY,
    MATCHES,
    Trie,
    Walk,
    begin,
    bin_of,
    count_marked,
    extend,
)

_PRIOR_ENDS = 4  # how many of a source's own ends weigh as much as the path's confidence


@subroutine
def gather_paths(
    adjacency: Adjacency, trie: Trie, source: int, known: Marks, walk: Walk, scores: CandidateScores
) -> None:
    """Walks every path of the trie from the source, and adds its confidence to the signals of its ends.

    `known` holds the source's known answers. Nodes come in preorder, so the paths that share a first step
    adjoin, and a path with no ends skips all that extend it.
    """
    begin(walk, source)
    signals = scores.signals
    node = 0
    first_step = 0
    while node < len(trie.step):
        depth = as_int64(trie.depth[node])
        confidence = trie.confidence[node]
        first_step = node if depth == 1 else first_step
        ends = extend(walk, adjacency, depth, as_int64(trie.step[node]))
        if ends and confidence > 0:
            hits = count_marked(walk, depth, known, as_int64(known.current[0]))
            local = (hits + _PRIOR_ENDS * confidence) / (ends + _PRIOR_ENDS)
            noisy_or_weight = np.float32(-np.log1p(-confidence))
            for each in range(ends):
                row = row_for(scores, as_int64(walk.frontier[depth, each, ENTITY]))
                if confidence > signals[row, Signal.PATH_BEST.value]:
                    scores.notes[row, BEST_PATH] = node
                keep_top(scores, row, Signal.PATH_BEST.value, 3, confidence)
                keep_max(scores, row, Signal.PATH_STANDARD.value, trie.standard[node])
                keep_max(scores, row, Signal.PATH_OF_ONE.value + min(depth, 4) - 1, confidence)
                keep_max(scores, row, Signal.PATH_LOCAL.value, local)
                keep_max(scores, row, Signal.PATH_NARROW.value, confidence / (ends - hits + 0.01))
                repeats = np.sqrt(np.float32(walk.frontier[depth, each, MATCHES]))
                keep_max(scores, row, Signal.PATH_REPEATED.value, noisy_or_weight * repeats)
                signals[row, Signal.PATH_COUNT.value] += 1
                signals[row, Signal.PATH_WALK.value] += confidence * walk.probability[depth, each]
                binned = trie.by_bin[node, bin_of(walk.probability[depth, each])]
                keep_top(scores, row, Signal.BINNED_BEST.value, 3, binned)
                signals[row, Signal.BINNED_SUM.value] += binned * binned
                # Paths that start alike are mostly true together, so only the best of them counts.
                counted = (
                    scores.first_step_best[row]
                    if scores.notes[row, FIRST_STEP] == first_step
                    else np.float32(0)
                )
                scores.notes[row, FIRST_STEP] = first_step
                scores.first_step_best[row] = max(counted, binned)
                signals[row, Signal.PATH_INDEPENDENT.value] += scores.first_step_best[row] - counted
        node = node + 1 if ends else trie.after[node]
