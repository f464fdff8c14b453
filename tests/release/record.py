"""Record a release: `python -m tests.release.record COMMIT`, with that commit checked out."""

import contextlib
import json
import sys
import tempfile

from tests.browser.harness import Visitor, chromium, new_tab, server
from tests.release import cases, readings


def library():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        names = cases.inputs()
        return {
            "surface": {name: readings.surface(value) for name, value in cases.public().items()},
            "flags": readings.flags(),
            "calls": {call: readings.numbers_of(eval(call, dict(names))) for call in cases.CALLS},
            "commands": {flags: readings.command_columns(flags) for flags in cases.COMMANDS},
            "peaks": {flags: readings.peak_columns(flags) for flags in cases.PEAK_COMMANDS},
        }


def pages():
    links, downloads, scripts = {}, {}, {}
    with chromium() as browser, server() as (address, _):
        visitor = Visitor(new_tab(browser), address)
        for link in cases.LINKS:
            links[link] = readings.page_numbers(visitor.open(link), link)
            assert "cannot be used" not in visitor.page.inner_text("body"), link
            if link in cases.DOWNLOADS:
                downloads[link] = {cases.DOWNLOADS[link]: readings.downloaded_columns(visitor, cases.DOWNLOADS[link])}
            if link in cases.SCRIPT_LINKS:
                scripts[link] = visitor.click("Script").page.get_by_test_id("stCode").locator("code").text_content()
    return {"links": links, "downloads": downloads, "scripts": scripts}


def one_case_a_line(record):
    sections = []
    for section, entries in record.items():
        lines = [f"  {json.dumps(name)}: {json.dumps(value, ensure_ascii=False)}" for name, value in entries.items()]
        sections.append(f' "{section}": {{\n' + ",\n".join(lines) + "\n }")
    return "{\n" + ",\n".join(sections) + "\n}\n"


if __name__ == "__main__":
    folder = cases.FOLDER / sys.argv[1]
    folder.mkdir()
    (folder / "record.json").write_text(one_case_a_line(library() | pages()), encoding="utf-8")
