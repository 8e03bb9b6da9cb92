"""What a dashboard shows depends on its settings, not on the way to them."""

import json
import random
import re
from urllib.parse import urlencode

import ipywidgets as widgets
import pytest

import fishlab as fl
from fishlab import notebook
from fishlab.apps import design_rules
from fishlab.apps.address import follow

# Settings that each dashboard refuses.
REFUSED = {
    "PulpoApp": [{"trigger": 0.5, "limit": 0.5}],
    "MeetingApp": [
        {"trigger": 0.5, "limit": 0.8},
        dict.fromkeys(["conservation", "yield", "steadiness", "catch_rate"], 0),
    ],
    "DaysApp": [{"available": 305, "last_days": 400}, {"fmsy": 0}],
    "ReinetaApp": [{"middle": 0.5, "limit": 0.5}, {"middle": 1.2, "trigger": 1}],
    "DepletionApp": [{"entries": 2, "week1": 40, "week2": 40}],
    "SoleApp": [],
    "CyclesApp": [],
    "DesignApp": [],
    "GameApp": [],
}
# Each seed costs about 40 s of CPU.
SEEDS, ACTIONS = range(1), 12


def results(app):
    parts = app.reading, app.numbers, app.meanings, app.links
    return [json.loads(app.live.data), *(part.value for part in parts)]


def layout(app):
    """Altair numbers the names that it makes up."""
    return re.sub(r"(param|view)_\w+", "", app.live.spec)


def move(app, **values):
    for name, value in values.items():
        app.controls.widgets[name].value = value


def use(widget, rng):
    if isinstance(widget, widgets.Button):
        widget.click()
    elif isinstance(widget, widgets.Dropdown):
        widget.index = rng.randrange(len(widget.options))
    elif isinstance(widget, widgets.Checkbox):
        widget.value = not widget.value
    elif isinstance(widget, widgets.Text):
        widget.value = rng.choice(["A", "Sliders", "a~b", ""])
    elif isinstance(widget, widgets.FloatLogSlider):
        widget.value = 10 ** rng.uniform(widget.min, widget.max)
    elif isinstance(widget, widgets.FloatSlider):
        widget.value = rng.uniform(widget.min, widget.max)
    else:
        widget.value = rng.choice([2, 3, 0.5]) * widget.value


def wander(name, seed):
    """An app after some of every kind of action, in a random order."""
    rng, app, links = random.Random(f"{name}{seed}"), getattr(notebook, name)(), [""]
    inputs = [widget for control, widget in app.controls.widgets.items() if control != "upload"]
    buttons = [widget for widget in inputs if isinstance(widget, widgets.Button)]

    def switch_language():
        fl.set_language("es" if fl.language.get_language() == "en" else "en")
        app.change_language()

    def follow_a_link():
        app.restore({})
        assert follow(rng.choice(links), [app]) == ""

    actions = [switch_language, follow_a_link, lambda: app.restore({})]
    actions += [lambda values=values: move(app, **values) for values in REFUSED[name]]
    actions += [button.click for button in buttons]
    actions += [lambda: use(rng.choice(inputs), rng)] * (ACTIONS - len(actions))
    rng.shuffle(actions)
    for action in actions:
        action()
        links.append(urlencode(app.settings()))
        assert "unexpectedly" not in app.status.value
        assert "inesperad" not in app.status.value
        assert any(results(app)) or "alert" in app.status.value
    return app, links[-1]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", REFUSED)
def test_any_actions_end_as_a_fresh_app_with_the_last_settings(name, seed, monkeypatch):
    monkeypatch.setattr(design_rules, "TUNING_REPLICATES", 10)
    monkeypatch.setattr(design_rules, "CONFIRMING_REPLICATES", 10)
    app, link = wander(name, seed)
    fresh = getattr(notebook, name)()
    assert follow(link, [fresh]) == ""
    assert results(app) == results(fresh)
    assert app.settings() == fresh.settings()
    assert layout(app) == layout(fresh) or not any(results(app))
    # The one complaint that the settings do not hold is that of a button.
    assert app.status.value == fresh.status.value or not fresh.status.value


@pytest.mark.parametrize("name", [name for name in REFUSED if REFUSED[name]])
def test_refused_settings_show_nothing_and_name_a_control(name):
    app = getattr(notebook, name)()
    start = results(app)
    for values in REFUSED[name]:
        move(app, **values)
        assert not any(results(app))
        label = app.controls.labels[list(values)[-1]]
        assert f"“{label}”" in app.status.value or "some weight" in app.status.value
        app.restore({})
        assert (results(app), app.status.value) == (start, "")


def test_a_weight_does_not_lift_a_refusal():
    app = notebook.MeetingApp()
    move(app, limit=1, conservation=9)
    assert "“Close below” (1) must be below “Full F above” (1)" in app.status.value
    assert not any(results(app))


def test_a_refused_link_shows_no_other_port():
    app = notebook.PulpoApp()
    follow("?port=taltal&limit=1", [app])
    assert not any(results(app))
    move(app, limit=0.5)
    assert "Taltal" in app.numbers.value


def test_a_refused_button_leaves_the_results():
    app = notebook.DesignApp()
    before = results(app)
    move(app, name="Sliders")
    app.controls.widgets["save"].click()
    assert "is taken" in app.status.value
    assert results(app) == before


def test_a_browsers_rounding_changes_nothing_even_after_a_slider_was_widened():
    app = notebook.DepletionApp()
    start = results(app)
    app.controls.set(n0=3, k=1e-9)
    app.restore({})
    for name in ("m", "n0", "k", "p1", "p2"):
        slider = app.controls.widgets[name]
        steps = [10 ** (slider.min + i * slider.step) for i in range(1200)]
        nearest = min(steps, key=lambda step: abs(step / slider.value - 1))
        assert slider.value == pytest.approx(nearest, rel=1e-9)
        slider.value = nearest
    assert (results(app), app.settings()) == (start, {})
