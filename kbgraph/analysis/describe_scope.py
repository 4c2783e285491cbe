"""Shows how a database is read: the keys and filters in force, and the nodes read for each label."""

from kbgraph.store.graph.label_overview import LabelUse, label_overview

__all__ = ["LabelUse", "label_overview"]
