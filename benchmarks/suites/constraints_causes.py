"""Whether the first causes are worth acting on.

The first ten causes that constraints give on each graph, in the order of `kbgraph report`. Each was read with
its findings and model-labelled: would the graph's owner change the data? The same model tuned the thresholds
on these graphs. A cause that has not been read counts as a miss.
"""

from benchmarks.constraint_runs import checked
from benchmarks.data_sets import data_sets
from benchmarks.harness import Setup, table
from kbgraph.graph.short_names import short_name
from kbgraph.reporting.causes import group_by_cause, worst_first

# By graph: the family and predicate of each cause that the owner would act on.
_WORTH_ACTING_ON = {
    "movies": {"required": "born tagline"},
    "northwind": {
        "placeholder": "shipRegion shipPostalCode region fax shippedDate homePage postalCode",
        "misplaced": "shipCountry shipPostalCode country phone address",
        "dependency": "shipName",
    },
    "air-routes": {"placeholder": "icao", "unique": "icao", "dependency": "continent CONTAINS"},
    "pole": {"copy": "POSTCODE_IN_AREA", "required": "type nhs_no CURRENT_ADDRESS"},
    "graphrag-carol": {},
    "kggen-apple": {"no_loops": "IS HAS"},
    "royal92": {"linked_order": "child", "order": "birthYear", "required": "label"},
    "dbpedia-sample": {
        "range": "runtime trackNumber populationDensity recordDate",
        "placeholder": "strength",
        "ends": "genre album country",
        "order": "recordDate",
        "no_loops": "producer language",
        "pattern": "imdbId",
    },
}


def run(setup: Setup) -> str:
    files = {each.name: each.files for each in data_sets(setup.data)}
    rows = []
    for name, labelled in _WORTH_ACTING_ON.items():
        result = checked(*files[name])
        causes = worst_first(group_by_cause(result.findings, {each.id: each for each in result.constraints}))
        first = [cause.constraint for cause in causes[:10] if cause.constraint]
        misses = [
            each.text
            for each in first
            if short_name(each.predicate) not in labelled.get(each.family, "").split()
        ]
        rows.append([name, len(causes), f"{len(first) - len(misses)} of {len(first)}", "; ".join(misses)])
    return table(["graph", "causes", "worth acting on", "the others"], rows)
