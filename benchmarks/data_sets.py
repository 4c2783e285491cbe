"""Every graph of the data folder, and how its owner would put it into Neo4j."""

import gzip
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import neo4j

# These files beside a graph hold its answers, its splits or a copy of it.
_NOT_THE_GRAPH = ("test", "valid", "clusters", "wrong", "original", "labels.tsv", "types.tsv", "amie-")


@dataclass(frozen=True)
class DataSet:
    """One graph, as the files that hold it."""

    name: str
    files: tuple[Path, ...]
    options: tuple[str, ...] = ()  # what its owner would have to say about it
    is_property_graph: bool = False
    is_loaded_by_owner: bool = False  # with its constraints, before kbgraph sees it


def data_sets(data: Path) -> list[DataSet]:
    """All of them, the smallest first."""
    return sorted(_found(data), key=lambda each: sum(file.stat().st_size for file in each.files))


def _found(data: Path) -> Iterator[DataSet]:
    for file in data.glob("property-graphs/*.jsonl.gz"):
        name = file.name.removesuffix(".jsonl.gz")
        yield DataSet(name, (file,), is_property_graph=True)
        yield DataSet(
            f"{name}, loaded by its owner", (file,), is_property_graph=True, is_loaded_by_owner=True
        )
    for group in ("graphs", "links", "duplicates", "errors"):
        for folder in data.glob(f"{group}/*/"):
            files = sorted(each for each in folder.glob("*.gz") if not each.name.startswith(_NOT_THE_GRAPH))
            if whole := [each for each in files if each.name.startswith("all.")]:
                yield DataSet(folder.name, tuple(whole))
            elif files[-1].name.startswith("snapshot"):
                yield DataSet(folder.name, (files[-1],), ("--type-predicate", "P31"))
            else:
                yield DataSet(folder.name, tuple(files))


def load_as_owner(driver: neo4j.Driver, file: Path) -> None:
    """Load APOC's JSON lines with plain Cypher, and the constraints that stand beside the file."""
    groups: dict[tuple[str, ...], list[Any]] = defaultdict(list)
    with gzip.open(file, "rt", encoding="utf-8") as lines:
        for record in map(json.loads, lines):
            tokens = record.get("labels", []) if record["type"] == "node" else [record["label"]]
            groups[record["type"], *tokens].append({"properties": {}, **record})
    element_ids: dict[str, str] = {}
    for (kind, *tokens), rows in sorted(groups.items()):  # nodes sort before relationships
        names = "".join(f":`{token}`" for token in tokens)
        if kind == "node":
            create = f"CREATE (n{names}) SET n = row.properties RETURN row.id, elementId(n)"
            element_ids.update(driver.execute_query(f"UNWIND $rows AS row {create}", rows=rows).records)
        else:
            for row in rows:
                row["start"] = element_ids[row["start"]["id"]]
                row["end"] = element_ids[row["end"]["id"]]
            match = "MATCH (a) WHERE elementId(a) = row.start MATCH (b) WHERE elementId(b) = row.end"
            create = f"CREATE (a)-[r{names}]->(b) SET r = row.properties"
            driver.execute_query(f"UNWIND $rows AS row {match} {create}", rows=rows)
    schema = file.with_name(file.name.replace(".jsonl.gz", ".schema.cypher"))
    for statement in schema.read_text(encoding="utf-8").splitlines() if schema.exists() else ():
        driver.execute_query(statement.rstrip(";"))
