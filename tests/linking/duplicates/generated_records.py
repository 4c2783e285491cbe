"""Made-up records with duplicates, and with things that only look like duplicates."""

from itertools import combinations

from tests.linking.synthetic import A, World


class Records(World):
    """One source. `truth` has every pair of records of one thing."""

    def thing(self, *records):
        entities = [self.add(A, **values) for values in records]
        self.truth += combinations(sorted(entities), 2)
        return entities

    def digits(self, count):
        return "".join(self.random.choices("0123456789", k=count))

    def date(self, first=1940, last=2005):
        draw = self.random.randint
        return f"{draw(first, last)}-{draw(1, 12):02}-{draw(1, 28):02}"

    def person(self):
        if not hasattr(self, "given"):
            self.given = self.vocabulary(300)
            self.family = self.vocabulary(3000)
            self.towns = self.vocabulary(60)
        return {
            "givenName": self.given(1)[0].title(),
            "familyName": self.family(1)[0].title(),
            "birthDate": self.date(),
            "street": f"{self.random.randint(1, 200)} {self.word().title()} Road",
            "city": self.towns(1)[0].title(),
            "phone": "07" + self.digits(9),
            "healthNumber": self.digits(10),
        }

    def with_errors(self, values, rate):
        """Each value may be mistyped, lost or replaced by another person's."""
        other = self.person()
        copy = {}
        for key, value in values.items():
            draw = self.random.random() / rate
            copy[key] = (
                self.typo(value, 1)
                if draw < 0.6
                else None
                if draw < 0.85
                else other[key]
                if draw < 1
                else value
            )
        return copy


def people(count, seed=0, error_rate=0.2, share=0.3):
    """About `share` of the people have several records."""
    world = Records(seed)
    for _ in range(count):
        person = world.person()
        copies = world.random.choice([1, 1, 2, 3, 6]) * world.sometimes(share)
        world.thing(person, *(world.with_errors(person, error_rate) for _ in range(copies)))
    return world


def songs(count, seed=0):
    """Tracks from catalogues that each write lengths their own way, and put other values in the title."""
    world = Records(seed)
    words = world.vocabulary(200 + 3 * count)
    artists = [" ".join(words(world.random.randint(1, 3))).title() for _ in range(5 + count // 4)]
    made = 0
    while made < count:
        artist = world.random.choice(artists)
        album = " ".join(words(world.random.randint(1, 4))).title()
        year = world.random.randint(1960, 2020)
        for number in world.random.sample(range(1, 15), world.random.choice([1, 1, 2, 5])):
            made += 1
            title = " ".join(words(world.random.randint(1, 5))).title()
            seconds = world.random.randint(90, 480)
            plain = {"number": number, "title": title, "artist": artist, "album": album, "year": year}
            styles = [
                {"title": f"{title} ({album})", "length": f"{seconds // 60:02}:{seconds % 60:02}"},
                {"title": f"{artist} - {title}", "artist": None, "length": seconds, "year": year % 100},
                {"title": f"{title} - {album}", "album": None, "length": round(seconds / 60, 2)},
                {
                    "title": f"{number:03}-{title}",
                    "album": f"{album} ({year})",
                    "year": None,
                    "length": "unknown",
                },
                {"length": seconds * 1000 + world.random.randrange(1000)},
            ]
            chosen = world.random.sample(styles, world.random.choice([1, 1, 1, 2, 2, 3, 4, 5]))
            world.thing(
                *(
                    {
                        key: None
                        if value is None or (key != "title" and world.sometimes(0.12))
                        else world.typo(str(value), 0.12)
                        for key, value in (plain | style).items()
                    }
                    | {"id": world.digits(8)}
                    for style in chosen
                )
            )
    return world
