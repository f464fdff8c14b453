"""One table of options serves the library, the command line and the page, and each words a message in its own way."""

import inspect
import pickle

import numpy as np
import pytest

import regcore as rc
from regcore._util.messages import Message, Option, hint
from regcore.measurements import examples
from regcore.measurements.forward.kernels import KERNELS
from regcore.measurements.options import OPTIONS, list_applicable
from regcore.ui.reports.command import word_for_command
from regcore.ui.views.data.keywords import solver_keywords
from regcore.ui.views.links.data import PARAMETERS
from regcore.ui.views.wording import word_for_page
from tests.release.readings import flags


def test_every_option_is_a_keyword_a_flag_and_a_field():
    assert OPTIONS.keys() - inspect.signature(rc.invert_curve).parameters.keys() == {"poisson"}
    assert {"--" + name.replace("_", "-") for name in OPTIONS} <= set(flags()["solve"])
    assert OPTIONS.keys() <= PARAMETERS.fields.keys()


@pytest.mark.parametrize("kernel", [name for name in KERNELS if name != "convolution"])
def test_what_the_page_does_not_offer_the_library_refuses_or_names(kernel):
    example, given = examples.CURVES[kernel], {"points": 20, "width": 0.4 if kernel == "gaussian" else None}
    for name in OPTIONS.keys() - set(list_applicable(KERNELS[kernel])):
        option = {"sigma": "poisson"} if name == "poisson" else {name: OPTIONS[name].kind(1)}
        if name != "baseline":
            with pytest.raises(ValueError, match="Drop"):
                rc.invert_curve(example.s, example.b(example.s), kernel, **given | option)
            continue
        found = rc.invert_curve(example.s, example.b(example.s), kernel, **given | option)
        assert (found.baseline is None) == any("baseline=True changes nothing" in text for text in found.warnings)


def test_the_page_keeps_poisson_weights_for_a_correlation():
    assert solver_keywords(PARAMETERS.values({"kernel": "correlation", "poisson": True}))["poisson"]


def test_a_message_is_worded_three_ways_and_survives_a_prefix_and_a_pickle():
    message = Message("Lower ", Option("t_min"), ", or say so", hint("origin", 0.5), ".", action="Start at 0.5")
    message = pickle.loads(pickle.dumps("a.csv: " + message))
    assert message == "a.csv: Lower t_min, or say so (origin=0.5)."
    assert word_for_command(ValueError(message)) == "a.csv: Lower --t-min, or say so (--origin 0.5)."
    assert word_for_page(message) == "a.csv: Lower First t, or say so."


def test_text_that_looks_like_an_option_is_left_alone():
    assert word_for_page("t_min (--robust).csv is empty.") == "t_min (--robust).csv is empty."


def test_a_python_user_reads_no_flag():
    with pytest.raises(ValueError, match=r"\(a complex b\)"):
        rc.invert_curve(np.arange(1, 9), np.ones(8), "impedance")
