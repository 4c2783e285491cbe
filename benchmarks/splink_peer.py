"""Runs Splink on one set of `duplicates/`, as `python splink_peer.py SET FILE SHARE`.

It prints each record with its cluster at three thresholds. SHARE is the true share of duplicate pairs.
"""

import sys

import duckdb  # type: ignore[import-not-found,unused-ignore]
import splink.comparison_library as comparisons  # type: ignore[import-not-found,unused-ignore]
from splink import DuckDBAPI, Linker, SettingsCreator, block_on  # type: ignore[import-not-found,unused-ignore]

THRESHOLDS = (0.5, 0.9, 0.99)


def _model(name: str) -> tuple[list[object], list[tuple[str, ...]], list[tuple[str, ...]]]:
    """The comparisons, the blocks to predict on, and the blocks to train on."""

    def exact(column: str) -> object:
        return comparisons.ExactMatch(column).configure(term_frequency_adjustments=True)

    edits = comparisons.DamerauLevenshteinAtThresholds
    names = comparisons.NameComparison
    alike = comparisons.JaroWinklerAtThresholds
    if name == "febrl3":
        return (
            [
                *map(names, ("given_name", "surname")),
                *(edits(column, [1, 2]) for column in ("date_of_birth", "soc_sec_id", "postcode")),
                *map(alike, ("address_1", "suburb")),
                exact("street_number"),
            ],
            [("soc_sec_id",), ("given_name",), ("surname",), ("date_of_birth",), ("postcode",)],
            [("date_of_birth",), ("postcode",)],
        )
    if name == "cora":
        return (
            [*(alike(column, [0.95, 0.85, 0.7]) for column in ("title", "author", "venue", "pages", "year"))],
            [("substr(title, 1, 8)",), ("substr(author, 1, 8)",), ("year",)],
            [("title",), ("author",)],
        )
    return (
        [
            *map(names, ("first_name", "surname")),
            edits("dob", [1, 2]),
            comparisons.PostcodeComparison("postcode_fake"),
            *map(exact, ("birth_place", "occupation", "gender")),
        ],
        [
            ("substr(first_name, 1, 3)", "substr(surname, 1, 4)"),
            ("surname", "dob"),
            ("first_name", "dob"),
            ("postcode_fake", "first_name"),
            ("postcode_fake", "surname"),
            ("dob", "birth_place"),
            ("substr(postcode_fake, 1, 3)", "dob"),
            ("substr(postcode_fake, 1, 3)", "first_name"),
            ("substr(postcode_fake, 1, 3)", "surname"),
            ("substr(first_name, 1, 2)", "substr(surname, 1, 2)", "substr(dob, 1, 4)"),
        ],
        [("first_name", "surname"), ("dob",)],
    )


def main(name: str, file: str, share: str) -> None:
    compared, blocks, training = _model(name)
    settings = SettingsCreator(
        link_type="dedupe_only",
        comparisons=compared,
        blocking_rules_to_generate_predictions=[block_on(*each) for each in blocks],
        probability_two_random_records_match=float(share),
    )
    connection = duckdb.connect()
    database = DuckDBAPI(connection)
    linker = Linker(database.register(connection.read_parquet(file)), settings)
    linker.training.estimate_u_using_random_sampling(max_pairs=1e6)
    for columns in training:
        linker.training.estimate_parameters_using_expectation_maximisation(block_on(*columns))
    pairs = linker.inference.predict(threshold_match_probability=min(THRESHOLDS))
    for threshold in THRESHOLDS:
        clusters = linker.clustering.cluster_pairwise_predictions_at_threshold(pairs, threshold)
        for entity, cluster in clusters.as_duckdbpyrelation().select("unique_id, cluster_id").fetchall():
            print(threshold, entity, cluster, sep="\t")


if __name__ == "__main__":
    main(*sys.argv[1:])
