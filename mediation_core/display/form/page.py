"""The two tabs, and their look."""

from importlib.resources import files

import ipywidgets as widgets

from mediation_core.display.form import parts
from mediation_core.display.form.analysis_tab import AnalysisTab
from mediation_core.display.form.planning_tab import PlanningTab


def page() -> widgets.VBox:
    tabs = widgets.Tab([AnalysisTab().widget, PlanningTab().widget])
    for i, title in enumerate(["Analyse data", "Plan a sample size"]):
        tabs.set_title(i, title)
    style = files("mediation_core.display.form").joinpath("form.css").read_text("utf-8")
    form = widgets.VBox([parts.html(f"<style>{style}</style><h1>Mediation analysis</h1>"), tabs])
    form.add_class("mc-form")
    return form
