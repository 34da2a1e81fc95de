"""The pages of --html."""

import itertools
import json
import math
from pathlib import Path
from typing import Any

from harness import MARKUP, BrowserTest, markup_index, sample_index
from programs import Server


def overlap(a: dict[str, float], b: dict[str, float]) -> float:
    return max(0, min(a["right"], b["right"]) - max(a["left"], b["left"])) * max(
        0, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
    )


class Pictures(BrowserTest):
    @classmethod
    def setUpClass(cls) -> None:
        cls.server = Server(sample_index())

    def draw(self, server: Server, *command: str) -> Any:
        page = Path(command[0] + ".html").resolve()
        response = json.loads(server.cli(*command, "--json", "--html", str(page)))
        self.browser.get(page.as_uri())
        if server is self.server:
            self.photograph("html-" + command[0])
        return response

    def test_shelves_show_every_suggestion(self) -> None:
        facets = self.draw(self.server, "facets", "--user", "u3")["facets"]
        self.assertEqual(len(self.all(".shelf")), len(facets))
        self.assertEqual(
            self.texts(".suggestions b"),
            [each["entity"]["name"] for facet in facets for each in facet["suggestions"]],
        )

    def test_tiles_fill_the_map_in_proportion(self) -> None:
        for most in ["1", "2", "7", "50"]:
            communities = self.draw(self.server, "communities", "--user", "u1", "-k", most)[
                "communities"
            ]
            room, *tiles = self.browser.execute_script(
                "return [...document.querySelectorAll('.map, .tile')]"
                ".map((e) => e.getBoundingClientRect().toJSON())"
            )
            self.assertEqual(len(tiles), len(communities))
            shares = [overlap(tile, room) / overlap(room, room) for tile in tiles]
            self.assertAlmostEqual(sum(shares), 1, delta=0.002)
            for a, b in itertools.combinations(tiles, 2):
                self.assertLess(overlap(a, b) / overlap(room, room), 1e-4)
            numbers = [int(text.split()[0][1:]) for text in self.texts(".tile b + small")]
            near = {
                share: communities[number - 1]["need_share"]
                for share, number in zip(shares, numbers)
                if communities[number - 1]["need_share"] > 0
            }
            self.assertGreater(sum(near), 0.5)
            scales = [share / math.sqrt(need) for share, need in near.items()]
            for scale in scales:
                self.assertAlmostEqual(scale / scales[0], 1, delta=0.01)

    def test_a_team_has_its_members_and_links(self) -> None:
        group = self.draw(self.server, "groups", "bebop", "funk", "trip hop", "--limit", "1")[
            "groups"
        ][0]
        self.assertEqual(len(self.all(".team rect")), len(group["members"]))
        self.assertEqual(len(self.all("[marker-start], [marker-end]")), len(group["edges"]))

    def test_a_path_has_its_hops(self) -> None:
        hops = self.draw(self.server, "coi", "--user", "u1")["hops"]
        self.assertEqual(self.texts(".stop b")[1:], [hop["user"]["name"] for hop in hops])

    def test_names_stay_text(self) -> None:
        server = Server(markup_index())
        user = ["--user", "a" + MARKUP]
        for command in [
            ["facets", *user],
            ["communities", *user],
            ["coi", *user],
            ["groups", "s" + MARKUP, "t" + MARKUP, "no" + MARKUP],
        ]:
            self.draw(server, *command)
            self.assertIn(MARKUP, self.text("h1"))
            self.assertIn(MARKUP, self.text("section, table, svg"))
            self.assertEqual(self.all("img, a"), [])
