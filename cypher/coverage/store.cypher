// Replaces the digest of $step. The caller holds the lock of KbMeta.
MERGE (coverage:KbCoverage {step: $step})
SET coverage.digest = $digest, coverage.at = datetime()
