"""What the path rules say about a query's candidates."""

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
    adjacency: Adjacency, trie: Trie, source: int, known: Marks, walk: Walk, board: CandidateScores
) -> None:
    """`known` holds the source's known answers."""
    begin(walk, source)
    signals, node, family = board.signals, 0, 0
    while node < len(trie.step):
        depth, confidence = as_int64(trie.depth[node]), trie.confidence[node]
        family = node if depth == 1 else family
        ends = extend(walk, adjacency, depth, as_int64(trie.step[node]))
        if ends and confidence > 0:
            hits = count_marked(walk, depth, known, as_int64(known.current[0]))
            local = (hits + _PRIOR_ENDS * confidence) / (ends + _PRIOR_ENDS)
            surprise = np.float32(-np.log1p(-confidence))
            for each in range(ends):
                row = row_for(board, as_int64(walk.frontier[depth, each, ENTITY]))
                if confidence > signals[row, Signal.PATH_BEST.value]:
                    board.notes[row, BEST_PATH] = node
                keep_top(board, row, Signal.PATH_BEST.value, 3, confidence)
                keep_max(board, row, Signal.PATH_STANDARD.value, trie.standard[node])
                keep_max(board, row, Signal.PATH_OF_ONE.value + min(depth, 4) - 1, confidence)
                keep_max(board, row, Signal.PATH_LOCAL.value, local)
                keep_max(board, row, Signal.PATH_NARROW.value, confidence / (ends - hits + 0.01))
                repeats = np.sqrt(np.float32(walk.frontier[depth, each, MATCHES]))
                keep_max(board, row, Signal.PATH_REPEATED.value, surprise * repeats)
                signals[row, Signal.PATH_COUNT.value] += 1
                signals[row, Signal.PATH_WALK.value] += confidence * walk.chance[depth, each]
                banded = trie.by_band[node, bin_of(walk.chance[depth, each])]
                keep_top(board, row, Signal.BINNED_BEST.value, 3, banded)
                signals[row, Signal.BINNED_SUM.value] += banded * banded
                # Paths that start alike are mostly true together, so only the best of them counts.
                counted = board.family_best[row] if board.notes[row, FIRST_STEP] == family else np.float32(0)
                board.notes[row, FIRST_STEP], board.family_best[row] = family, max(counted, banded)
                signals[row, Signal.PATH_INDEPENDENT.value] += board.family_best[row] - counted
        node = node + 1 if ends else trie.after[node]
