"""Telling true triples from false ones.

`kbgraph check TRAIN --candidates` on CoDEx's test triples and as many false ones, which its annotators
verified. As in CoDEx's own protocol, each relation's threshold is the one that does best on the validation
triples. The last column uses one threshold for all relations.
"""

from collections import defaultdict

import numpy as np

from benchmarks.harness import Setup, kbgraph, table

_PARTS = ("valid", "valid_negatives", "test", "test_negatives")


def run(setup: Setup) -> str:
    rows = []
    for name in ("codex-s", "codex-m"):
        lines = {
            part: setup.unpacked(f"{name}/{part}.tsv.gz").read_text(encoding="utf-8").splitlines()
            for part in _PARTS
        }
        candidates = setup.scratch / "candidates.tsv"
        candidates.write_text(
            "".join(f"{line}\n" for part in _PARTS for line in lines[part]), encoding="utf-8"
        )
        records = kbgraph(
            "check", setup.graph(f"{name}/train.tsv.gz"), "--candidates", candidates, "--format", "json"
        ).records
        valid = defaultdict(list)
        test = []
        for part, record in zip((each for each in _PARTS for _ in lines[each]), records, strict=True):
            example = (record["score"], not part.endswith("negatives"))
            if part.startswith("valid"):
                valid[record["predicate"]].append(example)
            else:
                test.append((record["predicate"], *example))
        overall = _best_threshold([example for examples in valid.values() for example in examples])
        thresholds = {relation: _best_threshold(examples) for relation, examples in valid.items()}
        accuracies = (
            np.mean([(score > chosen.get(relation, overall)) == is_true for relation, score, is_true in test])
            for chosen in (thresholds, {})
        )
        rows.append([name, len(test), *(f"{accuracy:.3f}" for accuracy in accuracies)])
    return table(["graph", "test triples", "accuracy", "with one threshold"], rows)


def _best_threshold(examples: list[tuple[float, bool]]) -> float:
    scores, is_true = np.array(sorted(examples)).T
    cuts = np.concatenate([[-1], (scores[:-1] + scores[1:]) / 2, [2]])
    return float(cuts[np.argmax(np.concatenate([[0], np.cumsum(1 - 2 * is_true)]))])
