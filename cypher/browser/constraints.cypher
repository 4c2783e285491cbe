// Constraints
// What holds for nearly all of your graph, with the first findings that break each constraint.
MATCH (stored:KbConstraint {status: 'believed'})
RETURN stored.name AS constraint, stored.cases AS cases, stored.exceptions AS exceptions, COLLECT {
         MATCH (finding:KbProposal {status: 'pending', constraint: stored.id})
         RETURN finding.name ORDER BY finding.score DESC LIMIT 3
       } AS findings, stored.id AS id
ORDER BY exceptions = 0, stored.rank
LIMIT 50
