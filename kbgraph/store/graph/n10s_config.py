"""Keeps a database usable by neosemantics (n10s), which is stricter about its own nodes than kbgraph is."""

import re
from collections.abc import Collection, Iterator
from itertools import count

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.graph.property_values import EXACT_PREFIX
from kbgraph.store.graph.token_map import TokenMap
from kbgraph.store.graph.token_names import (
    N10S_PREFIXES,
    SEPARATOR,
    Tokens,
    is_reserved,
    placeholder_namespace,
)
from kbgraph.store.schema import check_format

# n10s's export cuts a token at its last separator, and fails unless what comes before is a prefix.
_EXPORTED = re.compile(r"([A-Za-z][-\w]*)__(.*)", re.ASCII)
_NUMBERED = re.compile(r"ns(\d{1,5})")


def add_export_prefixes(connection: Connection, tokens: Collection[str]) -> None:
    """Ends an import: lets n10s export what it stored under these tokens."""
    companions = {EXACT_PREFIX + token for token in tokens}

    def add(transaction: Transaction) -> None:
        run(transaction, statement("schema/lock_meta"), {})
        stored, keys = _names_in(transaction)
        _set_prefixes(transaction, _export_prefixes(stored, {*tokens, *companions.intersection(keys)}))

    connection.in_write(add)


def repair(connection: Connection) -> dict[str, str]:
    """Mends what n10s cannot read, in one transaction. Returns the renamed prefixes, old to new."""
    is_set_up = check_format(connection)

    def mend(transaction: Transaction) -> dict[str, str]:
        if is_set_up:
            run(transaction, statement("import/lock"), {})
            run(transaction, statement("schema/lock_meta"), {})
        token_map = TokenMap(_names_in(transaction)[0])
        if token_map.has_resources and token_map.style == "short" and token_map.tokens.prefixes:
            run(transaction, statement("import/configure"), {})
        for config in run(transaction, statement("n10s/take_numbers"), {}):
            run(transaction, statement("n10s/put_numbers"), config)
        renamed = _rename_refused_prefixes(transaction)
        stored, keys = _names_in(transaction)
        in_use = {*stored["relationship_types"], *stored["labels"], *keys}
        if stored["configs"]:
            _set_prefixes(transaction, _export_prefixes(stored, in_use) | _gaps(stored))
        return renamed

    return connection.in_write(mend)


def _export_prefixes(stored: Row, in_use: Collection[str]) -> dict[str, str]:
    """The prefixes that n10s's export will look for and not find. kbgraph reads none of them."""
    token_map = TokenMap(stored)
    # Without its configuration, or without namespaces, n10s exports the database as a property graph.
    if token_map.style == "local" or not stored["configs"]:
        return {}
    known = {*_table(stored), *N10S_PREFIXES.values()}
    wanted: dict[str, str] = {}
    for token in in_use:
        if not (found := _EXPORTED.fullmatch(token)) or found[1] in known:
            continue
        prefix, local = found.groups()
        if token.startswith(EXACT_PREFIX) or token in token_map.tokens.aliases:
            wanted.setdefault(prefix, placeholder_namespace(prefix))
        elif (iri := token_map.tokens.name_of(token)) != token:
            wanted[prefix] = iri.removesuffix(local)
    return wanted


def _gaps(stored: Row) -> dict[str, str]:
    """n10s numbers a new prefix by counting the others, and fails if that number is taken."""
    table = _table(stored)
    highest = max((int(found[1]) for prefix in table if (found := _NUMBERED.fullmatch(prefix))), default=0)
    taken = {token.partition(SEPARATOR)[0] for token in (*stored["relationship_types"], *stored["labels"])}
    free = {f"ns{number}" for number in range(highest)} - table.keys() - taken
    return {prefix: placeholder_namespace(prefix) for prefix in free}


def _rename_refused_prefixes(transaction: Transaction) -> dict[str, str]:
    """n10s refuses the whole table unless its standard prefixes and namespaces go only with each other."""
    stored, keys = _names_in(transaction)
    tokens = TokenMap(stored).tokens
    in_use = {*stored["relationship_types"], *stored["labels"], *keys}
    taken = {*_table(stored), *(token.partition(SEPARATOR)[0] for token in in_use)}
    numbered = (prefix for number in count() if (prefix := f"ns{number}") not in taken)
    renamed = {}
    # Those that hold a standard prefix make way first.
    for old in sorted(tokens.prefixes, key=lambda prefix: (prefix not in N10S_PREFIXES.values(), prefix)):
        namespace = tokens.prefixes[old]
        standard = N10S_PREFIXES.get(namespace)
        if old == standard or not (standard or old in N10S_PREFIXES.values()):
            continue
        new = standard or next(numbered)
        if tokens.prefixes.get(new, namespace) != namespace and new not in renamed:
            raise KbgraphError(
                f"n10s needs the prefix {new} for <{namespace}>, which has the prefix {old}. But {new} is "
                f"in use for <{tokens.prefixes[new]}>. Nothing was changed. Export the graph, and import it "
                "into an empty database."
            )
        _rename(transaction, tokens, old, new)
        renamed[old] = new
    return renamed


def _rename(transaction: Transaction, tokens: Tokens, old: str, new: str) -> None:
    stored, keys = _names_in(transaction)
    before = old + SEPARATOR
    after = new + SEPARATOR

    def pairs(names: Collection[str]) -> Iterator[tuple[str, str]]:
        for token in names:
            if token.startswith(before) and token not in tokens.aliases and not is_reserved(token):
                yield token, after + token.removeprefix(before)

    exact = [(EXACT_PREFIX + key, EXACT_PREFIX + renamed) for key, renamed in pairs(keys)]
    for kind, changes in (
        ("type", pairs(stored["relationship_types"])),
        ("label", pairs(stored["labels"])),
        ("key", [*pairs(keys), *(pair for pair in exact if pair[0] in keys)]),
    ):
        for token, renamed in changes:
            rows = run(transaction, statement(f"n10s/rename_{kind}", old=token, new=renamed), {})
            if rows and rows[0]["overwritten"]:
                raise KbgraphError(
                    f"Some nodes have both {token} and {renamed}. Nothing was changed. Move the values of "
                    "one into the other first."
                )
    records = {"old": before, "new": after, "aliases": list(tokens.aliases)}
    run(transaction, statement("n10s/rename_in_records"), records)
    derived = [prefix for prefix in _table(stored) if (prefix + SEPARATOR).startswith(before)]
    _set_prefixes(transaction, dict.fromkeys(derived) | {new: tokens.prefixes[old]})


def _names_in(transaction: Transaction) -> tuple[Row, set[str]]:
    """The layout, and the property keys."""
    keys = {row["key"] for row in run(transaction, statement("read/property_keys"), {})}
    return run(transaction, statement("schema/layout"), {})[0], keys


def _table(stored: Row) -> dict[str, str]:
    return {prefix: namespace for table in stored["prefix_tables"] for prefix, namespace in table.items()}


def _set_prefixes(transaction: Transaction, prefixes: Row) -> None:
    if prefixes:
        run(transaction, statement("schema/add_prefixes"), {"prefixes": prefixes})
