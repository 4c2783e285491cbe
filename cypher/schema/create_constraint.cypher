// Makes one property unique among the nodes of one label.
CREATE CONSTRAINT <<name>> IF NOT EXISTS
FOR (node:<<label>>) REQUIRE node.<<property>> IS UNIQUE
