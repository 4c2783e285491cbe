// Every proposal that has a history, with that history, and how the graph is read.
OPTIONAL MATCH (meta:KbMeta)
RETURN meta.scope AS scope, meta.keys AS keys,
       COLLECT {
         MATCH (decision:KbDecision)-[:KB_ABOUT]->(proposal:KbProposal)
         WITH proposal, collect(properties(decision)) AS decisions
         RETURN [properties(proposal), decisions] ORDER BY proposal.id
       } AS histories,
       COLLECT {
         MATCH ()-[link]->()
         WHERE link.kb_amended = true OR link.kb_suspect IS NOT NULL
         UNWIND [link.kb_proposal, link.kb_suspect] AS proposal
         RETURN DISTINCT proposal
       } AS in_graph
