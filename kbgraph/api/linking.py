"""sameAs links."""

from kbgraph.api.backend import Backend


class Linking(Backend):
    pass
