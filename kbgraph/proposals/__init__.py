"""The types `Proposal` and `Decision`, and the kinds of proposal."""
