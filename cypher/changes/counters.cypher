// What is cheap to know about the user's graph: all but `accepted` come from the count store or from one node.
// Accepted proposals of $kinds, and gaps, are counted, so that the relationships that they added can be left out.
CALL { MATCH ()-[link]->() RETURN count(link) AS links }
CALL { MATCH ()-[link:KB_HEAD|KB_BODY|KB_BECAUSE|KB_ABOUT|KB_WEIGHS]->() RETURN count(link) AS own_links }
CALL { MATCH (node:Resource) RETURN count(node) AS entities }
CALL { MATCH (change:KbChange) RETURN count(change) AS journalled }
CALL {
  MATCH (proposal:KbProposal {status: 'accepted'})
  WHERE proposal.score IS NOT NULL
    AND (proposal.kind IN $kinds OR coalesce(proposal.given_change, proposal.change) ENDS WITH 'relationship')
  RETURN count(proposal) AS accepted
}
OPTIONAL MATCH (meta:KbMeta)
RETURN coalesce(max(meta.revision), 0) AS revision, links - own_links - accepted AS links, entities, journalled
