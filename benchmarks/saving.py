"""The size of saved pages, and the time that `regcore export` takes once Python has started."""

import time

from regcore.ui.reports.links import export_link

LINKS = ("/", "/?view=details", "/?view=inside", "/?problem=formula", "/?problem=heat&n=2000", "/images", "/your_data")
LINKS += ("/?problem=gravity2d", "/?problem=gravity3d", "/compare?problem=heat&study=map")

if __name__ == "__main__":
    for link in LINKS:
        start = time.perf_counter()
        size = len(export_link(link, lambda notice: None).encode())
        print(f"{link:<34}{size / 1e6:5.1f} MB {time.perf_counter() - start:6.1f} s", flush=True)
