"""The sync service."""

from kbgraph.local.service import Launch, Service


class Sync(Service):
    name = "sync"
    title = "the sync service"
    ready_text = "ready"

    def is_needed(self) -> bool:
        return False

    def launch(self) -> Launch:
        raise NotImplementedError
