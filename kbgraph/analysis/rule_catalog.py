"""Searches the stored rules and looks up what is stored about one, without reading the graph."""

from kbgraph.errors import InputError
from kbgraph.graph.short_names import short_name
from kbgraph.rules.clause import entity_of, is_variable
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Connection
from kbgraph.store.results import listings
from kbgraph.store.results.stored_rules import check_rule_filter, relation_labels, stored_rules

_MAX_MATCHES = 20  # of the start of an id


class UnknownRuleError(InputError):
    """No stored rule has the id, or several start with it."""


class RuleCatalog:
    """Finds stored rules for the review page, with their labels and the fate of their proposals."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def search(
        self, text: str, *, method: str | None, sort: str, descending: bool, offset: int, limit: int
    ) -> tuple[list[Rule], int]:
        """One page of the rules whose name has the words or whose id starts so, and how many there are."""
        check_rule_filter({"method": method})
        return listings.search_rules(
            self._connection,
            text,
            method=method,
            sort=sort,
            descending=descending,
            offset=offset,
            limit=limit,
        )

    def find(self, id: str, method: str | None) -> Rule:
        """Several methods may have found the rule. That of `method` is preferred, then any mined one."""
        check_rule_filter({"method": method or None})
        rules = stored_rules(self._connection, id=id, top=_MAX_MATCHES)
        if len({rule.id for rule in rules}) != 1:
            raise UnknownRuleError(
                f"No single stored rule has the id {id!r}. A later run may have dropped it."
            )
        return min(rules, key=lambda rule: (rule.method != method, rule.method == "ranking"))

    def labels(self, rule: Rule) -> dict[str, str]:
        """Short names for its constants and relations."""
        known = relation_labels(self._connection)
        constants = {term for atom in (rule.head, *rule.body) for term in atom[::2] if not is_variable(term)}
        of_constants = {term: short_name(entity_of(term)) for term in constants}
        return of_constants | {name: short_name(known.get(name, name)) for name in rule.clause.predicates}

    def proposal_counts(self, rule: Rule) -> dict[str, int]:
        """How many proposals cite it, by status."""
        return listings.citations_by_status(self._connection, rule.id)

    def with_same_head(self, rule: Rule, top: int) -> list[Rule]:
        return listings.related_rules(self._connection, rule.id, top)
