"""These settings live in the URL, survive a change of page, and drive widgets.

Streamlit's `bind="query-params"` would put a widget's label in the URL, so that rewording one would break links,
and it has no defaults that depend on another setting.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.frame.frame import escape_markdown
from regcore._util import formats
from regcore.ui.views.links.fields import Parameters, Values


class Settings:
    """This holds a page's settings and draws their widgets. Pages with the same `group` share their values."""

    def __init__(self, group: str, parameters: Parameters) -> None:
        self.group, self.parameters, self.fields = group, parameters, parameters.fields
        self.chosen: Values = st.session_state.setdefault(f"settings.{group}", {})
        self._clear(st.session_state.pop("forgotten", ()))
        changed = st.session_state.pop("changed", False)
        from_url = self._read_url(changed)
        self.values = parameters.values(self.chosen)
        # Each write is a step in the browser's history, so a URL that is already right is left as it is.
        if changed or not (from_url or self._same_page()):
            self._write_url()
        st.session_state["seen"] = st.session_state["page"], st.query_params.to_dict()

    def adopt(self, parameters: Parameters) -> None:
        """Take defaults that depend on what has since been read from a file."""
        self.parameters, self.values = parameters, parameters.values(self.chosen)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    @staticmethod
    def _same_page() -> bool:
        return st.session_state.get("seen", (None,))[0] == st.session_state["page"]

    def _read_url(self, changed: bool) -> bool:
        """Take the settings from the URL if it has precedence, and return whether it had.

        The URL wins after a link or the Back button. The session wins after a widget or the navigation bar.
        """
        query = st.query_params.to_dict()
        if self._same_page():
            if changed or query == st.session_state["seen"][1]:
                return False
        elif not query:
            return False
        chosen, ignored = self.parameters.read(query)
        self._clear(self.fields)
        self.chosen.update(chosen)
        if ignored:
            names = ", ".join(f"`{name}`" for name in ignored)
            causes = " ".join(self.fields[name].find_mistake(query[name]) or "" for name in ignored).strip()
            text = f"The link's {names} cannot be used, so the default is shown. {escape_markdown(causes)}"
            st.toast(text.strip(), duration="long")
        # Only the link as it was written shows whether a person typed it.
        context = get_script_run_ctx()
        for notice in self.parameters.find_lost_pluses(context.query_string if context else ""):
            st.toast(escape_markdown(notice), duration="infinite")
        return True

    def _write_url(self) -> None:
        query = self.parameters.query(self.chosen)
        if query != st.query_params.to_dict():
            st.query_params.from_dict(query)

    def change(self, **values: Any) -> None:
        """Change settings from a callback, which runs before the page does. None restores the default."""
        st.session_state["changed"] = True
        for name, value in values.items():
            self._clear((name, *self.fields[name].clears))
            if isinstance(value, list):
                value = self.fields[name].parse(",".join(value))
            if value is not None:
                self.chosen[name] = value

    def forget(self, names: Iterable[str]) -> None:
        """Restore these defaults from a callback, after all other callbacks have run.

        An uploader reports twice, and the second report brings back what the other widgets held before the first.
        """
        st.session_state["changed"] = True
        st.session_state["forgotten"] = tuple(names)

    def _clear(self, names: Iterable[str]) -> None:
        for name in names:
            self.chosen.pop(name, None)

    def enter(self, name: str, label: str, value: object) -> None:
        """Take a typed or sent number from a callback, if it is valid. An empty value restores the default."""
        try:
            text = "" if value is None else formats.typed_number(str(value))
            self.change(**{name: self.fields[name].parse(text) if text else None})
        except ValueError:
            st.toast(f"{label} takes a number within its range, written as in 12, 0.5 or 3e-4.")

    def enter_among(self, labels: Mapping[str, str], name: str, value: object) -> None:
        """Enter a value only if `name` is in `labels`, since the names of a board's events come from the browser."""
        if name in labels:
            self.enter(name, labels[name], value)

    def widget(
        self,
        kind: Callable[..., Any],
        name: str,
        label: str,
        *args: Any,
        help: str,
        variant: str = "",
        more: Callable[[Any], Values] | None = None,
        **options: Any,
    ) -> Any:
        """Draw a widget that is bound to a setting, and return the setting's value.

        Where the choices depend on other settings, `variant` names them, or the browser would send an old label.

        `more` gives other settings that change with this one.
        """
        key, value = f"{self.group}-{name}{variant}", self[name]
        shown = list(value) if isinstance(value, tuple) else value
        if key not in st.session_state or st.session_state[key] != shown:
            st.session_state[key] = shown

        def changed() -> None:
            self.change(**{name: st.session_state[key]}, **(more(st.session_state[key]) if more else {}))

        kind(label, *args, key=key, help=help, on_change=changed, **options)
        return value

    def select(self, name: str, label: str, labels: Mapping[Any, str], *, help: str, variant: str = "") -> Any:
        options: dict[str, Any] = {"format_func": labels.get, "filter_mode": None}
        return self.widget(st.selectbox, name, label, list(labels), help=help, variant=variant, **options)

    def segments(self, name: str, label: str, labels: Mapping[Any, str], *, help: str, **options: Any) -> Any:
        options |= {"format_func": labels.get, "required": True}
        return self.widget(st.segmented_control, name, label, list(labels), help=help, **options)

    def pills(self, name: str, label: str, labels: Mapping[str, str], *, help: str) -> tuple[str, ...]:
        return self.widget(
            st.pills, name, label, list(labels), format_func=labels.get, selection_mode="multi", help=help, wrap=True
        )

    def ladder(self, name: str, label: str, values: Any, show: Callable[[Any], str], *, help: str) -> Any:
        """Draw a slider over the given values, adding any other value that a link brings."""
        levels = sorted({show(value): value for value in (*values, self[name])}.values())
        return self.widget(st.select_slider, name, label, levels, format_func=show, help=help)

    def optional(self, name: str, label: str, *, help: str, placeholder: str) -> None:
        """Draw a field for a number that may be left empty.

        It is typed as text: a browser's number field would read 0,5 as 5.
        """
        key = f"{self.group}-{name}"

        def typed() -> None:
            self.enter(name, label, st.session_state[key])

        shown = "" if self[name] is None else f"{self[name]:.12g}"
        if st.session_state.get(key) != shown:
            st.session_state[key] = shown
        st.text_input(label, key=key, placeholder=placeholder, help=help, on_change=typed)
