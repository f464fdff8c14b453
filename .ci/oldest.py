"""Print the lower bounds of pyproject.toml as exact pins, for `pip install --constraint`."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    bound = re.match(r"([\w-]+)(?:\[.*\])?>=([\w.]+)", requirement)
    if not bound:
        raise SystemExit(f"{requirement} declares no lower bound.")
    print(f"{bound[1]}=={bound[2]}")
