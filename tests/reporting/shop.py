"""A small property graph with a few planted faults, and with names that are awkward in every language."""

import json

MARKUP = """<img src=x onerror="alert('x')"></style>\x1b[2J"""
WITHOUT_PRICE = {"Product:p3", "Product:p4"}
NULL_NOTES = 12
NAMES = ("Tea", "Chef's mix (hot)", "Pâté, fine", "Ale & stout", "No. 5 rye/wheat", "3-ply <paper>")


def shop(*, is_clean=False):
    """Nodes as (label, properties), and relationships as (start, type, end) by position."""
    products = [
        {"sku": f"p{n}", "name": NAMES[n % 6] + " " * (n % 2) + str(n * 7919), "price": 10 + n % 9}
        for n in range(60)
    ]
    orders = [{"number": 1000 + n, "note": f"note {n % 5}", "memo": f"memo {n % 4}"} for n in range(80)]
    links = [(60 + n, "CONTAINS", n % 60) for n in range(80)]
    if not is_clean:
        products[3]["name"] = MARKUP
        del products[3]["price"], products[4]["price"]
        for order in orders[:NULL_NOTES]:
            order["note"] = "NULL"
        for order in orders[20:23]:
            order["memo"] = "NULL"
        links.append((9, "CONTAINS", 60))
    nodes = [("Product", each) for each in products] + [("Order", each) for each in orders]
    return [*nodes, ("Shop", {"owner": "Ada"})], links


def write_graph(path, nodes, links):
    """As apoc.export.json does."""
    records = [
        {"type": "node", "id": str(id), "labels": [label] if label else [], "properties": properties}
        for id, (label, properties) in enumerate(nodes)
    ]
    records += [
        {
            "type": "relationship",
            "id": str(id),
            "label": kind,
            "start": {"id": str(start)},
            "end": {"id": str(end)},
        }
        for id, (start, kind, end) in enumerate(links)
    ]
    path.write_text("".join(json.dumps(record) + "\n" for record in records), encoding="utf-8")
    return path


def create_graph(connection, nodes, links):
    rows = [{"labels": [label] if label else [], "properties": properties} for label, properties in nodes]
    connection.write(
        """
        UNWIND $nodes AS row CREATE (node:$(row.labels)) SET node = row.properties
        WITH collect(node) AS nodes
        UNWIND $links AS link
        WITH nodes[link[0]] AS start, nodes[link[2]] AS end, link[1] AS type
        CREATE (start)-[:$(type)]->(end)
        """,
        nodes=rows,
        links=[list(link) for link in links],
    )
