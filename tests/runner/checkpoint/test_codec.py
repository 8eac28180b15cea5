"""Whatever a result can hold comes back as it was."""

import numpy as np
import pandas as pd
import pytest

from netcascade.runner.checkpoint.codec import pack, unpack

COLUMNS = {
    "float": [0.1, np.nan, np.inf],
    "small": np.float32([0.28, 1, 2]),
    "flag": [True, False, True],
    "nullable": pd.array([1, None, 2**60 + 1], "Int64"),
    "nullable flag": pd.array([True, None, False], "boolean"),
    "nullable float": pd.array([0.1, None, 3], "Float64"),
    "text": ["=1+1", None, "Zoë 東京"],
    "string": pd.array(["a", None, "a"], "string"),
    "mixed": [1, 1.0, True],
    "objects": [["a", 1], ("b", 2), None],
    "huge": [10**30, 1, 2],
    "category": pd.Categorical(["b", None, "a"], ["b", "a"], ordered=True),
    "date": pd.to_datetime(["2020-01-01", None, "2021-05-06"]),
    "zoned": pd.to_datetime(["2020-01-01", None, "2021-05-06"]).tz_localize("Europe/Oslo"),
    "wait": pd.to_timedelta(["1s", None, "2D"]),
    7: np.uint8([1, 2, 3]),
}
INDEXES = [
    pd.RangeIndex(3, name="node"),
    pd.Index([205, 101, 999], name="node"),
    pd.Index(["007", "7", "NA"]),
    pd.Index([("a", 1), "b", None], tupleize_cols=False),
    pd.MultiIndex.from_arrays([["x", "x", "y"], [1, 2, 1]], names=["network", "node"]),
]


@pytest.mark.parametrize("index", INDEXES, ids=repr)
@pytest.mark.parametrize("rows", [3, 0])
def test_frames_and_series_keep_values_types_labels_and_attrs(index, rows):
    frame = pd.DataFrame(COLUMNS).set_axis(index).head(rows)
    frame.attrs = {"seed": 2**52, "parameters": {"p": [0.1], "kind": None}}
    series = frame["nullable"]
    found_frame, found_series = unpack(pack([frame, series]))
    pd.testing.assert_frame_equal(found_frame, frame, check_exact=True)
    pd.testing.assert_series_equal(found_series, series, check_exact=True)
    assert list(map(type, found_frame["mixed"])) == [int, float, bool][:rows]
    assert found_frame.attrs == found_series.attrs == frame.attrs


def test_only_plain_numbers_are_stored():
    packed = pack({"labels": pd.DataFrame(COLUMNS), "mean": np.float32(0.5)})
    assert {array.dtype.kind for array in packed.values()} <= set("biuf")
    assert type(unpack(packed)["mean"]) is np.float32


def test_missing_text_of_pandas_3_stays_missing_under_every_pandas():
    packed = pack(np.array(["a", np.nan, "nan"], object))
    text = packed["json"].tobytes().replace(b'"object"', b'"str"')
    assert b'"str"' in text
    found = unpack(packed | {"json": np.frombuffer(text, np.uint8)})
    assert pd.isna(found).tolist() == [False, True, False]
