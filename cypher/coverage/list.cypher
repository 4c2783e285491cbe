// For each step, the digest of the graph that its stored results are about.
MATCH (coverage:KbCoverage)
RETURN coverage.step AS step, coverage.digest AS digest, coverage.at.epochMillis AS at
