"""Reads the clusters of duplicates that wait for review, and gives one another survivor."""

from collections import Counter

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.proposals.cluster import Cluster, cluster_of
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.results.held_proposals import all_held
from kbgraph.store.results.stored_constraints import findings_of
from kbgraph.store.results.stored_evidence import mark_obsolete
from kbgraph.store.results.stored_proposals import add_pending, find, proposal_from
from kbgraph.store.results.stored_queue import rebuild_pool


def pending_cluster(transaction: Transaction, cause: str) -> Cluster | None:
    """None once all its links are decided or obsolete. The start of an id will do."""
    findings = findings_of(transaction, cause)
    if not findings.cause.startswith("d"):
        raise InputError(f"{findings.cause} is no cluster of duplicates. The id of one starts with d.")
    links = map(proposal_from, find(transaction, sorted(findings.pending)))
    pending = [each for each in links if each.status == "pending" and cluster_of(each)]
    if not pending:
        return None
    # Undoing single links can bring back some that lead to an earlier survivor. Those are decided afterwards.
    [(survivor, _)] = Counter(each.object for each in pending).most_common(1)
    return Cluster(findings.cause, [each for each in pending if each.object == survivor])


def lead_to(transaction: Transaction, cluster: Cluster, survivor: str) -> Cluster:
    """Replaces the cluster's pending links by links to `survivor`. KbMeta must be locked."""
    if survivor == cluster.survivor:
        return cluster
    links = cluster.links_to(survivor)
    [stored] = find(transaction, [cluster.links[0].id])
    mark_obsolete(transaction, [each.id for each in cluster.links])
    add_pending(transaction, stored["run"], stored["origin"], links, first_rank=stored["rank"])
    rebuild_pool(transaction)
    return Cluster(cluster.id, links)


def cluster_links(connection: Connection) -> list[tuple[str, str]]:
    """The member and the survivor of every link of a cluster that is pending or decided."""

    def read(transaction: Transaction) -> list[tuple[str, str]]:
        links = run(transaction, statement("proposals/cluster_links"), {})[0]["links"]
        held = filter(_is_in_cluster, all_held(transaction, kind="sameAs"))
        return [*map(tuple, links), *((row["subject"], row["object"]) for row in held)]

    return connection.in_read(read)


def _is_in_cluster(row: Row) -> bool:
    return str(row.get("constraint")).startswith("d")
