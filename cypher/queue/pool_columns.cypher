// What ranking needs of every proposal that is pending or decided.
MATCH (proposal:KbProposal)
WHERE proposal.status <> 'obsolete'
RETURN collect(proposal.id) AS ids, collect(proposal.first_score) AS scores, collect(proposal.rank) AS ranks,
       collect(proposal.traits) AS traits
