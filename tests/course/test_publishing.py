"""From a plan to an app and pages for stakeholders."""

import base64
import json
import re
import shutil
from dataclasses import replace
from functools import partial

import nbformat
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from support import ROOT, fishlab, server

import fishlab as fl
from fishlab import mse
from fishlab.analysis.management import Management
from fishlab.course import saving
from fishlab.course.publishing import sources
from fishlab.course.publishing.folder import for_a_visitor, opened, publish_plan
from fishlab.notebook import analyse, workbook
from fishlab.results import readable
from tools.waiting import settle

# The odd decimals make each value one that no result has by chance.
SERIES = fl.example("corvina/synthetic_series")[["year", "catch", "index"]] + [0, 0.137, 0.0137]
SERIES["year"] = SERIES["year"].astype(int)
HOSTILE = "</script><img src=x onerror=window.hacked=1> {x} $a$ & $b$"
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
OWN_RULE = f"""
from fishlab import mse
rules = {{{HOSTILE!r}: (mse.ConstantRule, {{{HOSTILE!r}: [550, 600, 650]}})}}
"""
EDITED = f"""format = 1
title = {{ en = '{HOSTILE}', es = "Corvina del golfo" }}
introduction = '{HOSTILE}'
logo = "logo.svg"
price = 1500
cost = 20000
[units]
catch = "<i>t"
"""


@pytest.fixture(scope="module")
def models():
    fit = fl.production(SERIES, "medium", min_ess=200, max_rhat=1.05, seed=1)
    return fl.reference_set(fit, seed=1)


@pytest.fixture(scope="module")
def plan(models):
    return fl.plan(models, risk=0.2, max_change=0.3, years=10, replicates=50, seed=1)


@pytest.fixture(scope="module")
def first(plan, tmp_path_factory):
    """A plan, and beside it the folder as it is first made."""
    root = tmp_path_factory.mktemp("first")
    plan.save(root / "plan.json")
    publish(root / "plan.json", root / "site")
    return root


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first, tmp_path / "copy") / "site"


@pytest.fixture(scope="module")
def edited(first, tmp_path_factory):
    folder = shutil.copytree(first, tmp_path_factory.mktemp("edited") / "copy") / "site"
    (folder / "settings.toml").write_text(EDITED, encoding="utf-8")
    (folder / "logo.svg").write_bytes(SVG)
    write_rules(folder, OWN_RULE)
    publish(folder)
    return folder


def publish(source, folder=None):
    said = []
    publish_plan(source, folder, said.append)
    return "\n".join(said)


def edit(folder, old, new):
    text = (path := folder / "settings.toml").read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def write_rules(folder, code):
    notebook = nbformat.read(folder / "app.ipynb", 4)
    notebook.cells[0].source = code
    nbformat.write(notebook, folder / "app.ipynb")


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def row_at(offer, **shown):
    places = (own.index(shown.get(name, offer.start[name])) for name, own in offer.sliders.items())
    return offer.table.iloc[offer.keys.index(",".join(map(str, places)))]


def test_each_rule_starts_at_the_plans_own_numbers(first, plan):
    results = opened(first / "site", print).results
    assert list(results.offers) == list(plan.table.index[:-2])
    assert list(results.rivals) == ["Today's fishing", plan.chosen]
    for name, offer in [*results.offers.items(), *results.rivals.items()]:
        found = row_at(offer)[["next", "risk", "catch", "stability"]].tolist()
        assert found == pytest.approx(plan.table.loc[name, ["next", "risk", "catch", "aav"]].array)
    assert float(results.offers["Constant catch"].sliders["value"][-1]) >= 643


def test_a_moved_slider_and_an_own_rule_are_simulated_on_the_reference_set(edited, plan, models):
    shown = opened(edited, print)
    procedure = replace(plan.procedures[plan.chosen], rule=mse.ConstantRule(650), estimator=None)
    rules = {"own": procedure, "capped": replace(plan.procedures["Harvest rate"], max_change=0.1)}
    run = mse.simulate(models, rules, years=10, replicates=200, seed=2)
    rows = [
        shown.results.offers[HOSTILE].table.iloc[-1],
        row_at(shown.results.offers["Harvest rate"], max_change="10%"),
    ]
    catch, effort = (run[name][..., -10:].mean(axis=(1, 2)) for name in ("catch", "effort"))
    risk = (run["b_bmsy"][..., -5:] < 0.5).mean(axis=(1, 2))
    assert [row["risk"] for row in rows] == pytest.approx(risk)
    income = [float(shown.cells(row)[-1].replace("\u202f", "")) for row in rows]
    assert income == pytest.approx(1500 * catch - 20000 * effort, rel=0.005)


def numbers_in(folder):
    """Every number in every file, the binary arrays of the results included."""
    text = b" ".join(files(folder).values()).decode()
    found = [np.array(re.findall(r"(?<![\w+/])\d+\.\d+", text), float)]
    results = opened(folder, print).results
    return np.concatenate(found + [offer.fans.ravel() for offer in results.offers.values()])


def page_grid(folder):
    text = (folder / "index.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'id="grid">(.*?)</script>', text)[1])


def test_the_data_are_there_only_while_the_author_asks(folder):
    secret = np.r_[SERIES["catch"][:-1], SERIES["index"]]

    def revealed():
        known = np.isclose(np.unique(numbers_in(folder))[:, None], secret, rtol=1e-7, atol=0)
        panels = page_grid(folder)["scenarios"]["0"]["panels"]
        link = re.search(
            r"data:text/csv;base64,([^\"]*)", (folder / "index.html").read_text("utf8")
        )
        table = link and base64.b64decode(link[1]).decode("utf-8-sig").splitlines()[:2]
        return known.any(axis=0).mean(), min(panel["x"][0] for panel in panels), table

    assert revealed() == (0, 2025, None)
    edit(folder, "raw_data = false", "raw_data = true")
    publish(folder)
    assert revealed() == (1, 1995, ["year,catch,index", "1995,370.137,198.7137"])
    edit(folder, "raw_data = true", "raw_data = false")
    with pytest.raises(fl.InputError, match="has changed"):
        for_a_visitor(folder)
    publish(folder)
    assert revealed() == (0, 2025, None)


def test_publishing_again_keeps_all_that_is_the_authors(folder, plan):
    edit(folder, 'language = "en"', 'language = "es"  # Mine.')
    write_rules(folder, OWN_RULE)
    (folder / "notes.txt").write_text("mine")
    own = {name: files(folder)[name] for name in ("settings.toml", "app.ipynb", "notes.txt")}
    assert HOSTILE not in for_a_visitor(folder).results.offers
    publish(folder.parent / "plan.json", folder)
    assert HOSTILE in for_a_visitor(folder).results.offers
    assert own.items() <= files(folder).items()
    assert {path.name for path in folder.glob("*.html")} == {"index.html", "en_index.html"}

    replace(plan, seed=5).save(folder.parent / "plan.json")
    assert "still the earlier plan's" in publish(folder)
    assert "held another plan" in publish(folder.parent / "plan.json", folder)
    (folder / "index.html").write_text("by hand")
    with pytest.raises(fl.InputError, match="has changed since fishlab wrote it"):
        publish(folder)


def test_words_and_prices_need_no_plan_but_sliders_do(folder):
    (folder.parent / "plan.json").unlink()
    edit(folder, 'title = ""', 'title = "Renamed"\nprice = 2\ncost = 0')
    publish(folder)
    assert "Mean income" in page_grid(folder)["scenarios"]["0"]["captions"]
    edit(folder, 'value = "auto"', "value = [1, 2]")
    with pytest.raises(fl.InputError, match="has moved or changed"):
        publish(folder)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('titel = "a"', "Did you mean 'title'"),
        ("price = 1,5", "'price = 1,5' is not TOML"),
        ("price = 3", "both price and cost"),
        ('measures = ["income"]', "both price and cost"),
        ('measures = ["riesgo"]', "choose one of: next, risk"),
        ('raw_data = "no"', "true or false"),
        ('logo = "app.ipynb"', "PNG, JPEG or SVG"),
        ("[sliders]\nHarvest = {}", "choose one of: .*Harvest rate"),
        ('[sliders]\n"Harvest rate" = {multiplier = [-1]}', "multiplier = -1: .*at least 0"),
        ('[sliders]\n"Harvest rate" = {max_change = [10]}', "at most 1"),
        (f'[sliders]\n"Index trend" = {{multiplier = {list(range(600))}}}', "at most 500"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_in_the_settings_is_named_and_changes_nothing(folder, text, message):
    (folder / "settings.toml").write_text(f"format = 1\n{text}")
    before = files(folder)
    with pytest.raises(fl.InputError, match=message):
        publish(folder)
    assert files(folder) == before


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("rules = {'a': stepd}", r"app.ipynb \[1\]: NameError"),
        ("rules = {'a': lambda data: data.indx}", "indx"),
        ("from fishlab import mse\nrules = {'a': mse.ConstantRule(1, 'effort')}", "plan's kind"),
    ],
)
def test_a_rule_that_fails_half_way_changes_nothing(folder, code, message):
    (folder / "settings.toml").write_text('format = 1\n[sliders]\n"Index trend" = {}')
    write_rules(folder, code)
    before = files(folder)
    with pytest.raises(fl.InputError, match=message):
        publish(folder)
    assert files(folder) == before


def test_an_interruption_while_saving_changes_nothing(folder, monkeypatch):
    edit(folder, 'title = ""', 'title = "Renamed"')
    before, copy = files(folder), shutil.copy2

    def interrupted(source, *others, **options):
        if source.name == "es_index.html":
            raise KeyboardInterrupt
        copy(source, *others, **options)

    monkeypatch.setattr(saving.shutil, "copy2", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(folder)
    assert files(folder) == before


def test_the_notebooks_example_runs(folder):
    (folder / "settings.toml").write_text("format = 1\n[sliders]")
    start, example = nbformat.read(folder / "app.ipynb", 4).cells[0].source.split("rules = {}")
    write_rules(folder, start + "rules = {}" + re.sub("(?m)^# ?", "", example))
    shown = opened(folder, print)
    assert len(shown.results.offers["Two steps"].table) == 9
    assert shown.sentence("Two steps", 0).startswith("The catch is halved")


def test_a_plan_of_format_1_is_shown_as_it_was_tested(tmp_path):
    path = ROOT / "tests" / "advice" / "plan_1.json"
    assert "no operating models" in publish(path, tmp_path)
    offers, table = opened(tmp_path, print).results.offers, fl.read_plan(path).table
    assert [own.table["risk"].item() for own in offers.values()] == table["risk"][:-2].tolist()


def test_a_workbook_gives_its_name_units_fit_and_objectives(tmp_path, monkeypatch):
    catches = SERIES[["year", "catch"]].copy()
    catches.attrs = {"stock_name": f'"{HOSTILE}\\', "stated_units": {"catch": "t"}}
    analysis = analyse(catches, "cmsy", 1, resilience="medium")
    typed = Management(analysis, boxes={"risk": "0.3", "max_change": "0"})
    (path := tmp_path / "stock.xlsx").write_bytes(workbook([analysis], management=typed))
    quick = partial(fl.plan, years=10, replicates=50)
    monkeypatch.setattr(sources, "plan", quick)
    fl.set_language("es")
    assert "30%" in publish(path, tmp_path / "site")
    shown = opened(tmp_path / "site", print)
    assert (shown.title, shown.settings.units["catch"]) == (catches.attrs["stock_name"], "t")
    assert (shown.settings.language, shown.settings.plan["max_change"]) == ("es", np.inf)
    expected = quick(analysis.models, risk=0.3, max_change=None, seed=1)
    assert shown.rivals()[1]["catch"] == pytest.approx(expected.table["catch"].iloc[0])


def test_a_workbooks_plan_advises_from_its_later_years_by_the_preferred_rule(plan, tmp_path):
    later = pd.concat([SERIES, SERIES[-1:].assign(year=2025)], ignore_index=True)
    later.attrs = {"stock_name": "Corvina"}
    advice = plan.advise(later, "Index trend")
    kept = Management(None, {"candidate": "Index trend"}, plan=plan, advice=advice, data=later)
    (path := tmp_path / "stock.xlsx").write_bytes(workbook([], management=kept))
    publish(path, tmp_path / "site")
    shown = opened(tmp_path / "site", print)
    assert (shown.results.year, shown.rivals()[1]["next"]) == (2026, pytest.approx(advice.value))
    assert list(shown.results.rivals)[1] == "Index trend" != plan.chosen


def test_the_command_refuses_a_spreadsheet_that_has_not_been_assessed(tmp_path):
    SERIES.to_csv(tmp_path / "stock.csv", index=False)
    done = fishlab("publish", "stock.csv", cwd=tmp_path)
    assert (done.returncode, "fishlab run your_data" in done.stderr) == (2, True)
    assert not (tmp_path / "published").exists()


def check_as_a_stakeholder(page, plan, title, opening, table, menu, slider):
    def column(number):
        return page.locator(f"{table} tbody tr > :nth-child({number + 1})")

    expect(page.locator(title)).to_contain_text(HOSTILE)
    expect(page.locator(f"{opening} p").first).to_have_text(HOSTILE)
    assert page.locator(f"{opening} img").evaluate("logo => logo.naturalWidth") == 9
    expect(column(0).first).to_have_text("Catch for 2025 (<i>t)")
    for number, name in enumerate(["Today's fishing", plan.chosen, plan.chosen], 1):
        row = plan.table.loc[name]
        cells = [readable(row["next"]), f"{row['risk']:.0%}", readable(row["catch"])]
        assert column(number).all_inner_texts()[:3] == cells
    page.locator(menu).select_option(label=HOSTILE)
    expect(column(3).first).to_have_text("600")
    expect(page.locator("label:visible").last).to_have_text(HOSTILE)
    page.locator(slider).press("ArrowRight")
    expect(column(3).first).to_have_text("650")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("window.hacked") is None


@pytest.mark.browser
def test_the_pages_work_alone_in_both_languages(edited, plan, visit):
    page, requests = visit("about:blank"), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((edited / "index.html").as_uri())
    check_as_a_stakeholder(page, plan, "h1", "header", "#numbers", "select", "input:visible")
    page.get_by_text("Español").click()
    expect(page.locator("h1")).to_have_text("Corvina del golfo")
    expect(page.locator("#headline")).to_contain_text("la recomendación para 2025")
    expect(page.locator("#headline")).to_contain_text("650 <i>t")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert requests == [(edited / name).as_uri() for name in ("index.html", "es_index.html")]


@pytest.mark.browser
def test_the_served_app_shows_the_same(edited, plan, visit):
    with server("apps", edited, cwd=edited.parent) as address:
        page = visit(f"{address}mistyped")
        settle(page)
        parts = ".fishlab-opening", ".fishlab-numbers", ".control-rule select"
        check_as_a_stakeholder(page, plan, "h1", *parts, ".noUi-handle:visible")
        page.get_by_text("Español").click()
        expect(page.locator("h1")).to_contain_text("Corvina del golfo")
        expect(page.locator(".fishlab-headline")).to_contain_text("captura de 650 <i>t")
        for name in ("results.json", "voila/files/settings.toml"):
            assert page.request.get(address + name).status == 404
        page.goto("about:blank")
