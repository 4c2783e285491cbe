// How many rules each method has.
MATCH (rule:KbRule)
RETURN rule.method AS method, count(*) AS count
ORDER BY method
