"""Made-up pairs of sources outside geography, with the noise that real ones have."""

import random
from dataclasses import dataclass, field
from itertools import accumulate

import pyarrow as pa

from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import OWL_SAME_AS, RDF_TYPE, XSD

A, B = "http://a.example/", "http://b.example/"
CYRILLIC = str.maketrans("abdefgiklmnoprstuvz", "абдефгиклмнопрстувз")


class Iri(str):
    pass


@dataclass
class World:
    seed: int
    rows: list = field(default_factory=list)
    truth: list = field(default_factory=list)  # sorted pairs

    def __post_init__(self):
        self.random = random.Random(self.seed)

    def add(self, host, **values):
        entity = f"{host}id/{self.random.getrandbits(48):012x}"
        for name, some in values.items():
            for value in some if isinstance(some, list) else [some]:
                predicate = RDF_TYPE if name == "type" else f"{host}{name}"
                if value is not None:
                    datatype = None if isinstance(value, Iri) else XSD + "string"
                    self.rows.append((entity, predicate, str(value), datatype, None))
        return Iri(entity)

    def describe(self, left, right, overlap):
        """`left` and `right` give the values of one thing in each source; some things are in only one."""
        draw = self.random.random()
        one = self.add(A, **left) if draw < (1 + overlap) / 2 else None
        other = self.add(B, **right) if draw > (1 - overlap) / 2 else None
        if one and other:
            self.truth.append((one, other))
        return one, other

    def table(self, links=()):
        rows = self.rows + [(one, OWL_SAME_AS, other, None, None) for one, other in links]
        return pa.Table.from_arrays(pa.array(rows, pa.struct(list(STATEMENTS))).flatten(), schema=STATEMENTS)

    def write(self, path, links=()):
        lines = (
            f"<{row['subject']}> <{row['predicate']}> "
            + (f'"{row["object"]}"' if row["datatype"] else f"<{row['object']}>")
            + " .\n"
            for row in self.table(links).to_pylist()
        )
        path.write_text("".join(lines), encoding="utf-8")
        return path

    def sometimes(self, chance):
        return self.random.random() < chance

    def word(self):
        count = self.random.randint(2, 4)
        return "".join(
            self.random.choice("bdfgklmnprstvz") + self.random.choice("aeiou") for _ in range(count)
        )

    def vocabulary(self, size):
        """Draws words, a few of which are very common."""
        words = [self.word() for _ in range(size)]
        weights = list(accumulate(1 / (rank + 2) for rank in range(size)))
        return lambda count: self.random.choices(words, cum_weights=weights, k=count)

    def typo(self, text, chance):
        if not self.sometimes(chance) or len(text) < 4:
            return text
        at = self.random.randrange(1, len(text) - 1)
        return text[:at] + self.random.choice(["", "e", text[at] * 2, "x"]) + text[at + 1 :]

    def thinned(self, words, keep):
        return [word for word in words if self.sometimes(keep)]


def products(count, seed=0, overlap=0.5):
    """Families of near variants, long noisy titles, model numbers spelled in several ways or left out."""
    world = World(seed)
    chance = world.random
    brands, kinds, terms, chatter = (world.vocabulary(size) for size in (60, 40, 1500, 25))
    colours = [world.word() for _ in range(6)]
    made = 0
    while made < count:
        brand, kind, features = brands(1)[0], kinds(1)[0], terms(chance.randint(3, 8))
        letters, number = "".join(chance.choices("ABCDKMSTWX", k=2)), chance.randint(100, 9000)
        cost = chance.lognormvariate(4, 1)
        for variant in range(chance.choice([1, 1, 2, 3, 5])):
            made += 1
            parts = (letters, str(number + 10 * variant), chance.choice(["", "B", "S"]))
            own = [*features, chance.choice(colours), *terms(1)]
            size, price = chance.choice([8, 16, 32, 64]), cost * chance.uniform(0.7, 1.4)
            model = chance.choice(["", "-", " "]).join(filter(None, parts))
            words = world.thinned(own, 0.65) + chatter(chance.randint(0, 5)) + [f"{size} GB"]
            chance.shuffle(words)
            in_title = world.sometimes(0.55)
            left = {
                "name": " ".join([brand, kind, *world.thinned(own, 0.85), f"{size}GB", "-", "".join(parts)]),
                "description": " ".join(own + terms(30)) if world.sometimes(0.7) else None,
                "price": f"${price:,.2f}" if world.sometimes(0.6) else None,
            }
            right = {
                "title": world.typo(" ".join([brand.upper(), *[model] * in_title, *words, kind]), 0.2),
                "maker": brand if world.sometimes(0.6) else None,
                "partNumber": model.lower() if not in_title and world.sometimes(0.6) else None,
                "cost": round(price * chance.uniform(0.85, 1.15), 2) if world.sometimes(0.8) else None,
            }
            world.describe(left, right, overlap)
    return world


def publications(count, seed=0, overlap=0.6):
    """Authors as initials in any order, venues under other names, later versions, values in the title."""
    world = World(seed)
    chance = world.random
    terms, given, family = (world.vocabulary(size) for size in (3000, 200, 20 + count))
    venues = [(" ".join(terms(4)), world.word()[:4].upper()) for _ in range(12)]
    title, authors = [], []
    for _ in range(count):
        if not title or world.sometimes(0.85):
            title = terms(chance.randint(2, 10))
            authors = [(given(1)[0].title(), family(1)[0].title()) for _ in range(chance.randint(1, 5))]
        else:
            title = title + terms(chance.randint(0, 2))
        venue, year = chance.choice(venues), chance.randint(1995, 2010)
        short = [f"{first[0]}. {last}" for first, last in authors[: chance.choice([3, 9])]]
        right = {
            "label": world.typo(" ".join(world.thinned(title, 0.93) or title), 0.3).title(),
            "by": ", ".join(chance.sample(short, len(short))),
            "in": venue[1] if world.sometimes(0.8) else None,
            "date": year if world.sometimes(0.8) else None,
        }
        for name in ("by", "in", "date"):
            if right[name] and world.sometimes(0.2):
                right["label"] += f" {right.pop(name)}"
        left = {
            "title": " ".join(title),
            "author": [*map(" ".join, authors)],
            "venue": venue[0],
            "year": year,
        }
        world.describe(left, right, overlap)
    return world


def people(count, seed=0, overlap=0.6):
    """Common names, turned round or in another script; dates in two formats; addresses as nodes."""
    world = World(seed)
    chance = world.random
    given, family, streets, towns = (world.vocabulary(size) for size in (150, 20 + count // 2, 300, 40))
    for _ in range(count):
        first, last, town = given(1)[0], family(1)[0], towns(1)[0]
        year, month, day = chance.randint(1940, 2000), chance.randint(1, 12), chance.randint(1, 28)
        street = f"{chance.randint(1, 200)} {streets(1)[0]} street"
        name = world.typo(f"{last}, {first[0] if world.sometimes(0.15) else first}", 0.25)
        left = {
            "type": Iri(A + "Person"),
            "given": first.title().replace("e", "é"),
            "family": last.title(),
            "born": f"{year}-{month:02}-{day:02}" if world.sometimes(0.85) else None,
            "street": street,
            "town": town,
        }
        right = {
            "type": Iri(B + "Human"),
            "fullName": name.translate(CYRILLIC) if world.sometimes(0.3) else name.upper(),
            "birth": f"{day}/{month}/{year + world.sometimes(0.05)}" if world.sometimes(0.85) else None,
        }
        _, other = world.describe(left, right, overlap)
        if other and world.sometimes(0.8):
            if world.sometimes(0.2):
                street, town = f"{chance.randint(1, 200)} {streets(1)[0]} street", towns(1)[0]
            home = f"bnode://{len(world.rows)}"
            world.rows.append((other, B + "home", home, None, None))
            world.rows.append((home, B + "line", street.replace("street", "st."), XSD + "string", None))
            world.rows.append((home, B + "city", town, XSD + "string", None))
    return world


def f1(found, truth):
    found, truth = set(found), set(truth)
    return 2 * len(found & truth) / (len(found) + len(truth))
