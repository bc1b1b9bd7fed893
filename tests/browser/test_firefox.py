"""The served Explorer in Firefox, which Selenium drives."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.common import NoSuchElementException, StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from .lab import PATIENCE, served


@pytest.fixture
def firefox(tmp_path):
    program, driver = shutil.which("firefox-esr") or shutil.which("firefox"), shutil.which("geckodriver")
    if not (program and driver):
        reason = "Firefox and geckodriver must both be on PATH"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    options = webdriver.FirefoxOptions()
    options.binary_location = program
    options.add_argument("-headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(tmp_path))
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as running:
        running.set_window_size(1366, 900)
        yield running


def test_the_served_explorer_draws_takes_keys_plays_and_downloads(firefox, tmp_path):
    def until(condition):
        passing = NoSuchElementException, StaleElementReferenceException
        return WebDriverWait(firefox, PATIENCE, ignored_exceptions=passing).until(lambda _: condition())

    def find(selector):
        return until(lambda: firefox.find_element(By.CSS_SELECTOR, selector))

    def type_over(box, keys):
        ActionChains(firefox).click(box).pause(0.3).send_keys(keys, Keys.ENTER).perform()

    def packet():
        stage = find(".bqplot")
        return [line.get_attribute("d") for line in stage.find_elements(By.CSS_SELECTOR, "path.line")]

    with served(tmp_path) as address:
        firefox.get(address("explorer"))
        find("[data-film=ready]")
        depth, before = find(".widget-readout"), packet()
        type_over(depth, "50")
        until(lambda: depth.text == "50.0" and packet() != before)
        assert float(find(".noUi-handle").get_attribute("aria-valuemax")) == 50

        time, before = find("[title^='The time']"), packet()
        type_over(time, "35")
        until(lambda: time.get_property("value") == "35.00" and packet() != before)
        find("[title^='Play']").click()
        until(lambda: time.get_property("value") == "70.00")

        firefox.find_element(By.XPATH, "//option[@data-value='Density%20as%20CSV']").click()
        until(
            lambda: (
                (tmp_path / "density.csv").exists()
                and "XGWP" in (tmp_path / "density.csv").read_text("utf-8")
            )
        )
