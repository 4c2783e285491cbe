"""`link --method distance`: the method of Le, Ichise and Le, by patterns of sources and shared words.

An *instance* is a cluster of linked entities, with at most one from each source.
"""
