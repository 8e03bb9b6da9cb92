"""Import paths of earlier releases. Each old module looks its names up in their present homes."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "checks": "require",
    "kinds": "typechecks",
    "analysis.labels": "analysis.fit_parts analysis.report",
    "assess.bsm": "assess.surplus.bsm.fit assess.surplus.bsm.result",
    "assess.checking": "assess.diagnostics",
    "assess.checking.checklist": "assess.diagnostics.checklist",
    "assess.checking.projection": "assess.diagnostics.projection",
    "assess.checking.refits": "assess.diagnostics.refits",
    "assess.checking.residuals": "assess.diagnostics.residuals",
    "assess.checking.sensitivity": "assess.diagnostics.sensitivity",
    "assess.checking.verdicts": "assess.diagnostics.verdicts",
    "assess.cmsy": "assess.surplus.cmsy.fit",
    "assess.lbi": "assess.length.lbi.fit kernels.lbi",
    "assess.lbi_lights": "assess.length.lbi.lights",
    "assess.lbpa": "assess.length.lbpa.fit",
    "assess.lbspr": "assess.length.lbspr.fit",
    "assess.lbspr_simulation": "assess.length.lbspr.simulation",
    "assess.ocom": "assess.surplus.ocom.fit",
    "assess.ocom_fit": "assess.surplus.ocom.result",
    "assess.pella_tomlinson": "assess.surplus.pella_tomlinson.fit",
    "assess.pella_tomlinson_variants": "assess.surplus.pella_tomlinson.variants",
    "charts.checks": "charts.diagnostics",
    "mse.advising": "mse.loop.decisions",
    "mse.age": "mse.models.age",
    "mse.biomass": "mse.models.biomass",
    "mse.comparing": "mse.scoring.comparing",
    "mse.empirical_rules": "mse.rules.empirical",
    "mse.emulator": "mse.estimators.emulator",
    "mse.errors": "mse.loop.errors",
    "mse.estimators": "mse.estimators.catch_and_index",
    "mse.information": "mse.loop.data mse.loop.advice mse.loop.records",
    "mse.length_estimators": "mse.estimators.lengths",
    "mse.life_history": "mse.models.life_history",
    "mse.loop": "mse.loop.protocols mse.loop.cycle",
    "mse.measures": "mse.scoring.measures",
    "mse.noise": "mse.loop.noise",
    "mse.rules": "mse.rules.status_based",
    "mse.running": "mse.loop.runner",
    "mse.simulation": "mse.loop.result",
    "mse.tuning": "mse.scoring.tuning",
}


def _look_up(old: str, name: str) -> Any:
    for home in MOVED[old].split() if not name.startswith("_") else ():
        if name in (names := vars(import_module(f"fishlab.{home}"))):
            return names[name]
    raise AttributeError(f"module 'fishlab.{old}' has no attribute {name!r}")


class _OldModules:
    """Asked last, so only for a module that no longer has a file."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        known = name.startswith("fishlab.") and name.removeprefix("fishlab.") in MOVED
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if known else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_look_up, module.__name__.removeprefix("fishlab."))


def install() -> None:
    finder = _OldModules()
    sys.meta_path.append(finder)
    # The modules that became packages, all of which importing fishlab has loaded.
    for old in MOVED:
        if package := sys.modules.get(f"fishlab.{old}"):
            finder.exec_module(package)
