"""Other forecasters. Each gives its forecasts by origin, series and day ahead."""

import json
import subprocess
import sys
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd

from bench.support.sales import Sales
from devtools import state
from solver_sidecar.solving.arrays import FloatArray

STATSFORECAST = "statsforecast==2.1.1"
ETS_DAYS = 182
_AUTO_ETS = """
import json, sys
import numpy as np
from statsforecast.models import AutoETS
histories, horizon = json.load(sys.stdin)
fits = (AutoETS(season_length=7).forecast(np.array(y), horizon)["mean"] for y in histories)
print(json.dumps([fit.tolist() for fit in fits]))
"""


def last_week(sales: Sales, origins: range, horizon: int) -> FloatArray:
    return np.array([sales.sold[:, origin - 7 + np.arange(horizon) % 7] for origin in origins])


def auto_ets(sales: Sales, origins: range, horizon: int) -> FloatArray:
    histories = [row[:origin][-ETS_DAYS:].tolist() for origin in origins for row in sales.sold]
    answer = subprocess.run(
        [sys.executable, "-S", "-c", _AUTO_ETS],
        input=json.dumps([histories, horizon]),
        env={"PYTHONPATH": str(_statsforecast()), "OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return np.array(json.loads(answer.stdout)).clip(0).reshape(len(origins), -1, horizon)


def _statsforecast() -> Path:
    """It needs an older pandas than ours, so it gets a folder and a process of its own."""
    folder = state.STATE / STATSFORECAST.replace("==", "-")
    if not folder.exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", f"--target={folder}"]
        subprocess.run([*pip, STATSFORECAST], check=True)
    return folder


def boosted_trees(sales: Sales, origins: range, horizon: int) -> FloatArray:
    """One Tweedie model over all series, trained anew at each origin on every earlier week."""
    forecasts = []
    settings = {"objective": "tweedie", "tweedie_variance_power": 1.2, "learning_rate": 0.05}
    settings |= {"num_leaves": 31, "feature_fraction": 0.8, "verbosity": -1, "num_threads": 1}
    for origin in origins:
        earlier = pd.concat(_rows(sales, at, horizon) for at in range(origin - 7, 6, -7))
        earlier = earlier[earlier.pop("day") < origin]
        sold = earlier.pop("sold")
        model = lightgbm.train(settings, lightgbm.Dataset(earlier, sold), 300)
        ahead = _rows(sales, origin, horizon).drop(columns=["day", "sold"])
        forecasts.append(model.predict(ahead, num_threads=1).reshape(-1, horizon))
    return np.array(forecasts)


def _rows(sales: Sales, origin: int, horizon: int) -> pd.DataFrame:
    days, known = np.arange(origin, min(origin + horizon, sales.days)), sales.sold[:, :origin]
    columns: dict[str, np.ndarray] = {
        "day": days,
        "sold": sales.sold[:, days],
        "series": np.arange(len(known))[:, None],
        "lead": days - origin,
        "weekday": days % 7,
        "day_of_year": days % 365.25,
    }
    for length in (7, 28, 91):
        columns[f"mean_{length}"] = known[:, -length:].mean(axis=1, keepdims=True)
    for weeks in (1, 4, 12):
        recent = known[:, -7 * min(weeks, origin // 7) :].reshape(len(known), -1, 7)
        columns[f"weekday_{weeks}"] = recent.mean(axis=1)[:, (days - origin) % 7]
    for lag in (357, 364, 365, 371):
        columns[f"lag_{lag}"] = np.where(days >= lag, sales.sold[:, (days - lag).clip(0)], np.nan)
    for name, flags in sales.events.items():
        for offset in (-1, 0, 1, 2):
            columns[f"{name}_{offset + 1}"] = flags[:, (days + offset).clip(0, sales.days - 1)]
    shape = (len(known), len(days))
    return pd.DataFrame({name: np.broadcast_to(v, shape).ravel() for name, v in columns.items()})
