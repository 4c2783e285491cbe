"""The review page."""

from kbgraph.local.service import Launch, Service


class ReviewPage(Service):
    name = "review"
    title = "the review page"
    ready_text = "ready"

    def is_needed(self) -> bool:
        return False

    def launch(self) -> Launch:
        raise NotImplementedError
