"""The learned ranker: it hides some facts, and trains trees to tell them from other candidates.

A *query* such as (Ada, livesIn, ?) has a *source*, Ada, and a *head* step. `shortlists` gathers signals for
its candidates, `feature_table` makes features of them, and the three `*_model` modules score those.
"""
