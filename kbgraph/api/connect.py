"""Opens a `Database`: on the servers that the environment names, or on the caller's own driver."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import neo4j

from kbgraph.api.database import Database
from kbgraph.api.session import Session
from kbgraph.errors import InputError
from kbgraph.graph.read_options import scope_of
from kbgraph.settings import Settings


def connect(
    driver: Any = None,
    /,
    *,
    database: str | None = None,
    home: str | os.PathLike[str] | None = None,
    key: Collection[str] | Mapping[str, str] = (),
    labels: Collection[str] = (),
    exclude_labels: Collection[str] = (),
    relationship_types: Collection[str] = (),
    exclude_relationship_types: Collection[str] = (),
    whole_graph: bool = False,
) -> Database:
    """The Neo4j and Redis that the environment names, or else the embedded ones, which start on demand.

    `driver` may be a neo4j driver, which is left open, or a py2neo Graph. `key` is the property that
    identifies the nodes of a property graph, or several, or one for each label. The first step that
    writes stores the key and the filters in the database, and later ones use them unasked.
    """
    scope = scope_of(key, labels, exclude_labels, relationship_types, exclude_relationship_types, whole_graph)
    settings = Settings.from_environment(None if home is None else Path(home))
    if driver is not None:
        settings = _settings_for(driver, settings)
    elif database and not settings.neo4j_uri:
        raise InputError(
            "The embedded Neo4j has one database. To choose another, pass a driver or set NEO4J_URI."
        )
    settings = replace(settings, neo4j_database=database or settings.neo4j_database)
    return Database(Session(settings, scope, driver))


def _settings_for(client: Any, settings: Settings) -> Settings:
    if isinstance(client, neo4j.Driver):
        # The address only says that no embedded server is needed. The login stays inside the driver.
        address = next(iter(getattr(client, "initial_addresses", None) or [getattr(client, "address", "")]))
        return replace(settings, neo4j_uri=f"bolt://{address}", neo4j_password="", neo4j_database=None)
    if not any(
        kind.__module__.startswith("py2neo") and kind.__name__ == "Graph" for kind in type(client).__mro__
    ):
        hint = " For an address, set NEO4J_URI." if isinstance(client, str) else ""
        raise InputError(
            f"connect takes a neo4j.Driver or a py2neo Graph, not {type(client).__name__}.{hint}"
        )
    profile = client.service.profile
    if profile.protocol != "bolt":
        raise InputError(
            f"This py2neo Graph uses {profile.scheme}. Open it with a bolt:// or neo4j:// address."
        )
    # py2neo has a Bolt client of its own, so the official driver connects with the same login.
    scheme = "neo4j" if getattr(profile, "routing", False) else "bolt"
    security = "" if not profile.secure else "+s" if profile.verify else "+ssc"
    host = f"[{profile.host}]" if ":" in profile.host else profile.host
    return replace(
        settings,
        neo4j_uri=f"{scheme}{security}://{host}:{profile.port_number}",
        neo4j_user=profile.user,
        neo4j_password=profile.password or "",
        neo4j_database=client.name,
    )
