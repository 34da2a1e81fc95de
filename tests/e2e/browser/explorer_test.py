"""The explorer, used as a person would."""

import json
import os
import sys
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from harness import MARKUP, NARROW, BrowserTest, markup_index, sample_index
from programs import Server, build, run

TABS = ["shelves", "next", "similar", "map", "path", "teams", "themes", "cocited"]


class Explorer(BrowserTest):
    @classmethod
    def setUpClass(cls) -> None:
        cls.server = Server(sample_index())

    def wait(self, condition: Any) -> None:
        WebDriverWait(self.browser, 60, poll_frequency=0.02).until(lambda _: condition())

    def then_shown(self, action: Any) -> None:
        """Does something that leads to another view, and waits for that."""
        before = self.all("h1")
        action()
        self.wait(lambda: self.all("main[aria-busy=false] h1") not in ([], before))

    def open(self, view: str = "", server: Server | None = None, **settings: Any) -> None:
        url = f"{(server or self.server).url}#{view}?{urlencode(settings, doseq=True)}"
        self.then_shown(lambda: self.browser.get(url))

    def follow(self, text: str) -> None:
        self.then_shown(self.browser.find_element(By.PARTIAL_LINK_TEXT, text).click)

    def press(self, *keys: str) -> None:
        ActionChains(self.browser).send_keys(*keys).perform()

    def enter(self, field: str, text: str) -> None:
        self.then_shown(lambda: self.all("#" + field)[0].send_keys(text, Keys.ENTER))

    def tab_to(self, text: str) -> None:
        for _ in range(40):
            self.press(Keys.TAB)
            focused = self.browser.switch_to.active_element
            if text in (focused.text, focused.get_attribute("id")):
                return
        self.fail(f"the keyboard does not reach {text}")

    def copy_as(self, label: str) -> str:
        self.browser.find_element(By.XPATH, f"//button[text()='{label}']").click()
        self.wait(lambda: self.text("[role=status]"))
        return self.text("pre")

    def test_from_a_search_to_shelves_by_keyboard(self) -> None:
        self.open()
        self.assertIn("336 users", self.text("#status"))
        self.photograph("home")
        name = json.loads(self.server.cli("lookup", "u3", "--json"))["entities"][0]["name"]
        self.then_shown(lambda: self.press("u3", Keys.ENTER))
        self.photograph("search")
        self.tab_to(name)
        self.then_shown(lambda: self.press(Keys.ENTER))
        facets = json.loads(
            self.server.cli("facets", "--user", "u3", "--max-suggestions", "6", "--json")
        )["facets"]
        self.assertEqual(
            [text.split(" · ")[0] for text in self.texts(".shelf h2")],
            [facet["title"] for facet in facets],
        )
        self.assertEqual(
            self.texts(".suggestions small")[0],
            "because of " + facets[0]["suggestions"][0]["because"]["name"],
        )

        self.tab_to("item")
        self.press("metal")
        self.wait(lambda: "Metallica" in self.text(".choices"))
        self.photograph("choices")
        self.then_shown(lambda: self.press(Keys.DOWN, Keys.ENTER))
        self.assertEqual(self.browser.switch_to.active_element.get_attribute("id"), "item")
        self.assertIn("Slayer", self.texts(".suggestions b"))
        self.assertIn(facets[0]["title"], self.text(".shelf h2"))
        self.photograph("shelves")

    def test_a_view_is_shared_by_its_address_and_history_goes_back(self) -> None:
        self.open("shelves", user="u3")
        plain = self.texts(".suggestions b")
        self.enter("filter", "class:bebop")
        filtered, address = self.texts(".suggestions b"), self.copy_as("Link")
        bebop = self.server.cli(
            "similar", "Portishead", "--filter", "class:bebop", "--limit", "100"
        )
        self.assertTrue(filtered and all(name in bebop for name in filtered))
        self.assertFalse(all(name in bebop for name in plain))
        self.then_shown(self.browser.back)
        self.assertEqual(self.texts(".suggestions b"), plain)
        self.browser.get("about:blank")
        self.then_shown(lambda: self.browser.get(address))
        self.assertEqual(self.texts(".suggestions b"), filtered)

    def test_tried_likes_are_not_stored_and_pending_changes_show(self) -> None:
        server = Server(
            build(interests="user\titem\na\ti\na\tj\nb\tj\nb\tk\n"), "--changes", "embedded"
        )
        self.open("shelves", server, user="a", item="k")
        self.assertIn("3 items", self.text("#answer"))
        self.open("", server)
        self.assertIn("version 1 · 0 pending changes", self.text("#status"))
        server.cli("apply", text='{"user": {"id": "c"}}')
        self.follow("Shelves")
        self.assertIn("1 pending change", self.text("#status"))

    def test_walking_into_the_map(self) -> None:
        self.open("shelves", user="u3")
        self.follow("Map")
        self.photograph("map")
        top = self.all(".tile")[0].get_attribute("title").split(", ")[0]
        self.then_shown(self.all(".tile")[0].click)
        self.assertGreater(len(self.all(".tile")), 1)
        self.photograph("inside")
        self.follow(" members")
        self.assertIn(top, self.texts(".entities a"))

    def test_teams_paths_themes_and_cocited(self) -> None:
        self.open("teams")
        for tag in ["bebop", "funk", "trip hop"]:
            self.enter("tag", tag)
        self.assertIn("Team 1 covers 3 of 3 tags", self.text("h2"))
        self.photograph("teams")
        self.then_shown(self.all(".team a")[0].click)
        self.follow("Path")
        self.enter("want", "hip hop")
        self.assertGreater(len(self.all(".stop")), 1)
        self.photograph("path")
        self.open("themes")
        first = self.texts(".shelf h2")
        self.photograph("themes")
        self.follow("Next page")
        self.assertFalse(set(first) & set(self.texts(".shelf h2")))
        self.follow("Co-cited")
        self.photograph("cocited")
        core = self.texts(".shelf .chips a")[0]
        self.follow("in the core")
        self.assertIn(core, self.texts(".entities a"))

    def test_each_view_fits_a_narrow_window(self) -> None:
        self.resize(NARROW)
        for view in ["", "search", *TABS]:
            self.open(view, user="u3", tag=["bebop", "funk"], query="b")
            self.assertEqual(self.all("[role=alert]"), [], view)
            self.assertLessEqual(
                self.browser.execute_script("return document.documentElement.scrollWidth"),
                NARROW,
                view,
            )
            self.photograph("narrow-" + (view or "home"))

    def test_what_goes_wrong_says_what_to_do(self) -> None:
        self.open("search", query="zzzzzz")
        self.assertIn("Try another name", self.text("[role=alert]"))
        self.open("next", user="u3", filter="clas:jazz")
        self.assertRegex(self.text("[role=alert]"), "class.*Correct the fields")
        self.photograph("error")
        self.open("next", user="u3", filter="id:nothing")
        self.assertIn("Loosen any filter", self.text(".advice"))
        server = Server(build(interests="user\titem\na\ti\n"))
        for view, flag in [("teams", "--links"), ("themes", "--taggings"), ("cocited", "--links")]:
            self.open(view, server, user="a", tag="jazz")
            self.assertIn(flag, self.text("[role=alert]"))
        self.photograph("missing")
        server.stop()
        self.follow("Map")
        self.assertIn("Check that coterie-server is running", self.text("[role=alert]"))

    def test_it_asks_for_the_token_and_names_stay_text_even_when_copied(self) -> None:
        Path("tokens").write_text("sesame")
        server = Server(markup_index(), "--token-file", "tokens")
        user = "a" + MARKUP
        self.open("shelves", server, user=user)
        self.photograph("token")
        self.then_shown(lambda: self.press("wrong", Keys.ENTER))
        self.assertIn("did not accept", self.text("[role=alert]"))
        self.then_shown(lambda: self.press("sesame", Keys.ENTER))
        self.assertIn("i" + MARKUP, self.texts(".shelf .chips li"))

        os.environ.update(COTERIE_SERVER=server.grpc, COTERIE_TOKEN="sesame")
        answers = [run("sh", "-c", self.copy_as(label)) for label in ["curl", "CLI"]]
        self.assertEqual(answers[0], answers[1])
        self.assertEqual(json.loads(answers[0])["facets"][0]["members"][0]["id"], "i" + MARKUP)
        self.assertIn("i" + MARKUP[:20], run(sys.executable, "-c", self.copy_as("Python")))
        self.assertNotIn("sesame", self.copy_as("curl") + self.copy_as("Link"))

        for view in ["", "search", *TABS]:
            self.open(view, server, user=user, tag="s" + MARKUP, query=user)
            self.assertIn(MARKUP, self.text("main"), view)
            self.assertEqual(self.all("main img"), [], view)

    def test_no_string_can_become_html(self) -> None:
        self.open()
        refusal = self.browser.execute_script(
            "try { document.body.innerHTML = '<b>' } catch (error) { return error.message }"
        )
        self.assertIn("TrustedHTML", refusal)
        self.browser.get_log("browser")  # Which has that refusal, and must not be held against it.
