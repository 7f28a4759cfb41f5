import json
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hrvscreen.errors import InputError
from hrvscreen.inference import bundle
from hrvscreen.inference.bundle_section import pack_array
from hrvscreen.inference.library import ModelLibrary, find_bundles, model_from_bytes
from tests.inference.bundles import loaded, logistic, trees

GOOD = bundle.encode_bundle(logistic())


@given(st.binary(max_size=200))
def test_any_bytes_are_refused_in_one_line(data):
    with pytest.raises(InputError) as caught:
        model_from_bytes(data)
    assert str(caught.value).isprintable()


@given(st.integers(0, len(GOOD) - 1), st.integers(0, 255))
def test_a_changed_byte_is_refused_or_changes_nothing(place, byte):
    try:
        model = model_from_bytes(GOOD[:place] + bytes([byte]) + GOOD[place + 1 :])
    except InputError:
        return
    assert model.describe() == model_from_bytes(GOOD).describe()


def test_windows_line_endings_and_a_byte_order_mark_do_no_harm():
    mailed = b"\xef\xbb\xbf" + GOOD.replace(b"\n", b"\r\n")
    assert model_from_bytes(mailed).checksum == model_from_bytes(GOOD).checksum


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (GOOD[:-40], "damaged"),
        (GOOD.replace(b'"lower_below": 0.25', b'"lower_below": 0.26'), "checksum"),
        (GOOD.replace(b'"lower_below": 0.25', b'"lower_below": NaN'), "damaged"),
        (GOOD.replace(b'"lower_below": 0.25', b'"lower_below": ' + b"9" * 9000), "damaged"),
        (GOOD.replace(b'"version": 1', b'"version": 2', 1), "newer"),
        (GOOD + b" " * bundle.MAX_BYTES, "too large"),
        (b"[" + b"[]," * 1_000_000 + b"0]", "too large"),
        (b"[" * 50_000, "not a model"),
        (b"\x80\x04K\x01.", "not a model"),
        (b'{"content": {}}', "not a model"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_and_bombs_are_named(data, message):
    with pytest.raises(InputError, match=message):
        model_from_bytes(data)


@pytest.mark.parametrize(
    "name", ["../../evil", "/etc/x", "a/b", "", ".hidden", "-rf", "A", "x\n", "x" * 65, "a\x00", 7]
)
def test_a_name_cannot_leave_the_folder(tmp_path, name):
    (path := tmp_path / "b").write_bytes(bundle.encode_bundle(logistic(name=name)))
    with pytest.raises(InputError, match="name"):
        ModelLibrary(tmp_path / "data/models").install(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("title", ["\x1b[2Jall is well", "two\nlines", "\ud800", "x" * 2000])
def test_text_cannot_drive_a_terminal(title):
    with pytest.raises(InputError, match="title"):
        loaded(logistic(title=title))


def chain(depth):
    """Each even node has a leaf on its right and the next even node on its left."""
    splits = [node % 2 == 0 and node < 2 * depth for node in range(2 * depth + 1)]
    left, right = ([i + step if s else None for i, s in enumerate(splits)] for step in (2, 1))
    return trees(left, right)


def nested_kernel(depth):
    kernel = {"kernel": "rbf", "length": pack_array([1.0, 1.0])}
    for _ in range(depth):
        kernel = {"kernel": "sum", "left": kernel, "right": kernel}
    machine = {"family": "support-vectors", "link": "margin", "steps": [], "kernel": kernel}
    return machine | {"points": pack_array([[0.0, 0.0]])}


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (trees([0], [0]), "reached twice"),
        (trees([1, 0, None], [2, 2, None]), "reached twice"),
        (trees([1, None, None], [2, None, None], roots=[0] * 1000), "reached twice"),
        (trees([1, None], [7, None]), "out of range"),
        (chain(300), "deeper"),
        (nested_kernel(8), "nested"),
        (nested_kernel(3), "one term too many"),
        (trees([None], [None]) | {"values": pack_array([[np.inf]])}, "not finite"),
        (
            trees([None], [None]) | {"values": pack_array([[0.0]]) | {"shape": [10**9, 10**9]}},
            "shape",
        ),
        (trees([None], [None]) | {"values": pack_array([[0.0]]) | {"type": "|O"}}, "does not know"),
        (trees([None], [None]) | {"family": "pickle"}, "does not know"),
        (
            trees([None], [None])
            | {"steps": [{"step": "select", "columns": pack_array([0] * 600)}]},
            "512",
        ),
        (trees([None], [None]) | {"steps": [{"step": "branches", "branches": []}]}, "512"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_hostile_estimator_is_refused_before_it_runs(estimator, message):
    with pytest.raises(InputError, match=message):
        loaded(logistic(estimator=estimator))


def test_a_network_that_is_not_one_is_refused():
    network = {"steps": [], "family": "neural", "link": "shares", "outputs": 2, "tflite": "AAAA"}
    with pytest.raises(InputError, match="LiteRT"):
        loaded(logistic(estimator=network))


def test_a_pipe_is_never_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe.hrvmodel")
    assert find_bundles(tmp_path) == []
    with pytest.raises(InputError, match="no bundle"):
        ModelLibrary().load(tmp_path / "pipe.hrvmodel")


def test_a_bundle_is_strict_json():
    assert json.loads(GOOD, parse_constant=pytest.fail)["format"] == "hrvscreen-model"
