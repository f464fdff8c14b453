"""Record a release: `python -m tests.release.record COMMIT`, with that commit checked out."""

import contextlib
import json
import sys
import tempfile

from tests.browser.harness import Visitor, chromium, new_tab, server
from tests.release import cases


def library():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        names = cases.inputs()
        return {
            "surface": {name: cases.surface(value) for name, value in cases.public().items()},
            "flags": cases.flags(),
            "calls": {call: cases.numbers_of(eval(call, dict(names))) for call in cases.CALLS},
            "commands": {flags: cases.command_columns(flags) for flags in cases.COMMANDS},
        }


def pages():
    with chromium() as browser, server() as (address, _):
        visitor = Visitor(new_tab(browser), address)
        links = {link: cases.page_numbers(visitor.open(link), link) for link in cases.LINKS}
        visitor.open(cases.SCRIPT_LINK).click("Script")
        script = visitor.page.get_by_test_id("stCode").locator("code").text_content()
    return {"links": links, "script": {"link": cases.SCRIPT_LINK, "text": script}}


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
