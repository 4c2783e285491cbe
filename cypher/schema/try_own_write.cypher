// As try_write.cypher, for a role that may create only nodes with certain labels.
CREATE (:KbRun)
