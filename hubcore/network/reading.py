"""Read a network from files."""

import tomllib
from pathlib import Path

import pandas as pd

from hubcore.network.network import Network
from hubcore.network.options import Options
from hubcore.paths import SAMPLES


def read_network(source: str | Path) -> Network:
    """Read a folder of CSV files, or the sample of that name."""
    folder = Path(source) if Path(source).exists() else SAMPLES / source
    tables = {path.stem: pd.read_csv(path, dtype=str, keep_default_na=False) for path in folder.glob("*.csv")}
    if "flows" in tables and "volume" not in tables["flows"]:
        tables["flows"] = tables["flows"].melt("origin", var_name="destination", value_name="volume")
    toml = folder / "network.toml"
    options = tomllib.loads(toml.read_text("utf-8")) if toml.exists() else {}
    return Network(tables, Options.model_validate({"name": folder.name} | options))
