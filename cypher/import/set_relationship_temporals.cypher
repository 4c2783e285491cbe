// As set_node_temporals.cypher, on relationships.
UNWIND $values AS entry
MATCH ()-[owner]->() WHERE id(owner) = entry[0]
WITH owner, entry, [text IN entry[3] | CASE entry[2]
  WHEN 'date' THEN date(text)
  WHEN 'localtime' THEN localtime(text)
  WHEN 'time' THEN time(text)
  WHEN 'localdatetime' THEN localdatetime(text)
  WHEN 'datetime' THEN datetime(text)
  ELSE duration(text)
END] AS items
SET owner[entry[1]] = CASE WHEN entry[4] THEN items ELSE items[0] END
