#!/usr/bin/env python3
"""Writes the tables of a synthetic music site. Usage: generate.py [FOLDER]"""

import itertools
import math
import random
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

LISTENERS_PER_GENRE = 16
TASTEMAKERS_PER_GENRE = 3
PLAYS_PER_VISIT = 150
FIRST_DAY = datetime(2026, 1, 1)
DAYS = 90
REGIONS = ("DE", "JP", "US")
ADJECTIVES = ("amber brisk cosmic dusty electric feral gentle hollow idle jolly lunar misty neon "
              "odd polar quiet rusty salty tidal velvet").split()
NOUNS = ("amp badger cassette dynamo echo fader gecko heron jukebox kazoo lantern moth needle "
         "otter pedal quasar radio sleeve tempo vinyl").split()
# For each genre, one of another family that its listeners also tend to like, and its moods.
TASTES = {
    "bebop": ("jazz rap", ["saxophone", "virtuoso"]),
    "cool jazz": ("trip hop", ["mellow", "late night"]),
    "vocal jazz": ("classic soul", ["standards", "late night"]),
    "heavy metal": ("punk", ["riffs", "epic"]),
    "thrash metal": ("punk", ["riffs", "aggressive"]),
    "black metal": ("ambient", ["dark", "atmospheric"]),
    "trip hop": ("cool jazz", ["downtempo", "late night"]),
    "techno": ("post-punk", ["club", "hypnotic"]),
    "ambient": ("minimalism", ["atmospheric", "calm"]),
    "punk": ("thrash metal", ["diy", "aggressive"]),
    "post-punk": ("techno", ["80s", "dark"]),
    "shoegaze": ("ambient", ["dreamy", "reverb"]),
    "east coast rap": ("funk", ["boom bap", "lyrical"]),
    "jazz rap": ("bebop", ["mellow", "lyrical"]),
    "classic soul": ("vocal jazz", ["60s", "heartfelt"]),
    "funk": ("east coast rap", ["groove", "party"]),
    "baroque": ("bebop", ["harpsichord", "sacred"]),
    "romantic era": ("cool jazz", ["piano", "epic"]),
    "minimalism": ("ambient", ["hypnotic", "calm"]),
    "folk revival": ("vocal jazz", ["acoustic", "60s"]),
    "country": ("classic soul", ["storytelling", "heartfelt"]),
}
# These hold the real names, and are written by hand. A genre's artists come best known first.
REAL_TABLES = ("items", "item-classes", "taxonomy")
HERE = Path(__file__).parent


@dataclass(frozen=True)
class Genre:
    name: str
    family: str
    artists: list[str]
    bridge: str
    moods: list[str]


def read(table: str) -> dict[str, str]:
    """The second column of a table, by its first."""
    lines = (HERE / f"{table}.tsv").read_text(encoding="utf-8").splitlines()[1:]
    return {row[0]: row[1] for row in (line.split("\t") for line in lines)}


NAMES, CLASSES, PARENTS = map(read, REAL_TABLES)
GENRES = [Genre(name, PARENTS[name], [NAMES[a] for a in NAMES if CLASSES[a] == name], *taste)
          for name, taste in TASTES.items()]
BY_NAME = {genre.name: genre for genre in GENRES}
GENRE_OF = {artist: genre for genre in GENRES for artist in genre.artists}
ARTIST_IDS = {artist: number for number, artist in NAMES.items()}
TAGS = dict.fromkeys(tag for genre in GENRES for tag in [genre.name, genre.family, *genre.moods])
TAG_IDS = {tag: f"t{number}" for number, tag in enumerate([*TAGS, "favorites"], start=1)}


@dataclass
class Listener:
    id: str
    handle: str
    genres: list[Genre]  # The favorite first.
    plays: dict[str, int] = field(default_factory=dict)


def draw(rng: random.Random, ranked: Sequence[T], count: int) -> list[T]:
    """Distinct choices that favor the start of the list."""
    keys = {rank: rng.random() ** math.sqrt(rank + 1) for rank in range(len(ranked))}
    return [ranked[rank] for rank in sorted(keys, key=keys.__getitem__, reverse=True)[:count]]


def make_listeners(rng: random.Random) -> list[Listener]:
    handles = [f"{a}_{b}" for a, b in itertools.product(ADJECTIVES, NOUNS)]
    rng.shuffle(handles)
    listeners = []
    for number, favorite in enumerate(GENRES * LISTENERS_PER_GENRE, start=1):
        kin = [g for g in GENRES if g.family == favorite.family and g != favorite]
        genres = [favorite, rng.choice(kin)]
        if rng.random() < 0.4:
            genres.append(BY_NAME[favorite.bridge])
        listener = Listener(f"u{number}", handles.pop(), genres)
        for genre, count, most in zip(genres, (7, 3, 2), (400, 150, 80)):
            for artist in draw(rng, genre.artists, count):
                listener.plays[artist] = rng.randint(most // 10, most)
        listener.plays.setdefault(rng.choice(GENRES).artists[0], rng.randint(1, 10))
        listeners.append(listener)
    return listeners


def follows(rng: random.Random, listeners: list[Listener]) -> Iterable[tuple[str, str]]:
    """Listeners follow their scene's tastemakers, a few peers, and people in their other genres."""
    scenes = {g.name: [x.id for x in listeners if x.genres[0] == g] for g in GENRES}
    for listener in listeners:
        scene = scenes[listener.genres[0].name]
        followed = [star for star in scene[:TASTEMAKERS_PER_GENRE] if rng.random() < 0.8]
        followed += rng.sample(scene, 2)
        followed += [draw(rng, scenes[genre.name], 1)[0] for genre in listener.genres[1:]]
        for other in dict.fromkeys(followed):
            if other != listener.id:
                yield listener.id, other


def taggings(rng: random.Random, listeners: list[Listener]) -> Iterable[tuple[str, str, str]]:
    for listener in listeners:
        for artist in draw(rng, list(listener.plays), rng.randint(2, 7)):
            genre = GENRE_OF[artist]
            chances = {genre.name: 0.8, genre.family: 0.3, "favorites": 0.05}
            for tag, chance in (chances | dict.fromkeys(genre.moods, 0.3)).items():
                if rng.random() < chance:
                    yield listener.id, ARTIST_IDS[artist], TAG_IDS[tag]


def similar_artists(listeners: list[Listener]) -> Iterable[tuple[str, str, str]]:
    """Each artist's twelve nearest by shared listeners, as a site would show them."""
    fans = defaultdict(set)
    for listener in listeners:
        for artist in listener.plays:
            fans[artist].add(listener.id)
    for artist, own in fans.items():
        cosines = {other: len(own & theirs) / math.sqrt(len(own) * len(theirs))
                   for other, theirs in fans.items() if other != artist}
        for other in sorted(cosines, key=cosines.__getitem__, reverse=True)[:12]:
            yield ARTIST_IDS[artist], ARTIST_IDS[other], f"{cosines[other]:.2f}"


def events(rng: random.Random, listeners: list[Listener]) -> list[tuple[str, str, str, str]]:
    """The same tastes as a site would log them, in the order of time."""
    rows = []
    for listener in listeners:
        actions = [(artist, "play") for artist, plays in listener.plays.items()
                   for _ in range(1 + plays // PLAYS_PER_VISIT)]
        actions.append((max(listener.plays, key=listener.plays.__getitem__), "save"))
        actions.append((rng.choice([a for a in GENRE_OF if a not in listener.plays]), "hide"))
        for artist, action in actions:
            time = FIRST_DAY + timedelta(minutes=rng.randrange(DAYS * 24 * 60))
            rows.append((listener.id, ARTIST_IDS[artist], action, time.isoformat(" ")))
    return sorted(rows, key=lambda row: row[-1])


def catalog(rng: random.Random) -> Iterable[tuple[str, str, str, str]]:
    """The artists, with the made-up regions in which the site may play each."""
    for artist, genre in GENRE_OF.items():
        regions = [region for region in REGIONS if rng.random() < 0.7] or REGIONS
        yield ARTIST_IDS[artist], artist, f"{genre.name}|{genre.family}", "|".join(regions)


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE
    for table in REAL_TABLES:
        (folder / f"{table}.tsv").write_bytes((HERE / f"{table}.tsv").read_bytes())

    def write(table: str, header: str, rows: Iterable[Sequence[object]]) -> None:
        lines = ["\t".join(map(str, row)) + "\n" for row in [header.split(), *rows]]
        (folder / f"{table}.tsv").write_text("".join(lines), encoding="utf-8")

    rng = random.Random(1)
    listeners = make_listeners(rng)
    write("users", "id name text",
          ((x.id, x.handle, f"{x.genres[0].name} and {x.genres[1].name}") for x in listeners))
    write("tags", "id name", ((number, tag) for tag, number in TAG_IDS.items()))
    write("links", "follower followed", follows(rng, listeners))
    write("item-links", "source target weight", similar_artists(listeners))
    write("interests", "user item plays",
          ((x.id, ARTIST_IDS[a], plays) for x in listeners for a, plays in x.plays.items()))
    write("taggings", "user item tag", taggings(rng, listeners))
    write("events", "user_id item_id event timestamp", events(rng, listeners))
    write("catalog", "id name genres regions", catalog(rng))


if __name__ == "__main__":
    main()
