"""Bookmarks, which make a read on any member of a cluster wait for the writes that came before it."""

import threading
from collections.abc import Collection
from weakref import WeakValueDictionary

import neo4j
from neo4j.api import BookmarkManager

_shared: WeakValueDictionary[object, BookmarkManager] = WeakValueDictionary()
_sharing = threading.Lock()


class SharedBookmarks(BookmarkManager):
    """Shares bookmarks among this process's connections to one database, and the driver's own queries."""

    def __init__(self, driver: neo4j.Neo4jDriver, database: str | None) -> None:
        with _sharing:
            key = (tuple(driver.initial_addresses), database)
            of_process = _shared.setdefault(key, neo4j.GraphDatabase.bookmark_manager())
        self._managers = (of_process, driver.execute_query_bookmark_manager)

    def get_bookmarks(self) -> set[str]:
        return {bookmark for manager in self._managers for bookmark in manager.get_bookmarks()}

    def update_bookmarks(self, previous_bookmarks: Collection[str], new_bookmarks: Collection[str]) -> None:
        for manager in self._managers:
            manager.update_bookmarks(previous_bookmarks, new_bookmarks)
