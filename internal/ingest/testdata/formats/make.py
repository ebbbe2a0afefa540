"""Writes the files of NumPy, MATLAB, Excel, Stata and HDF5."""

import datetime as dt

import h5py
import numpy as np
import openpyxl
import pandas as pd
from scipy import sparse
from scipy.io import savemat

t = np.array([0, 0.5, 2])
X = np.array([[1.5, 2.5, 2], [3, -1, 4.25]])
points = np.stack([X, X + 10], axis=2)
ids = np.array(["a", "b"])
long = {"id": np.repeat(ids, 3), "t": np.tile(t, 2), "x": X.ravel()}
tracks = [np.c_[t, points[0]], np.c_[t, points[1]][:2]]


def cells(items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


np.save("fortran-big-endian.npy", np.asfortranarray(X.astype(">f4")))
np.save("half.npy", X.astype("f2"))
np.save("gap.npy", np.array([1, np.nan, -3]))
np.save("points.npy", points)
np.save("pickled.npy", cells(tracks), allow_pickle=True)
np.save("complex.npy", X * 1j)
np.save("five-coordinates.npy", np.zeros((6, 7, 5), "i1"))
days = np.datetime64("2024-02-28T00", "h") + (24 * long["t"]).astype("m8[h]")
fields = np.dtype([("id", "U3"), ("ok", "?"), ("date", "M8[h]"), ("größe", ">f8")], align=True)
np.save("records.npy", np.array(list(zip(long["id"], [True] * 6, days, long["x"])), fields))
fields = [("particle", "u8"), ("frame", "i2"), ("pos", "f8", 2)]
with open("nested.npy", "wb") as file:
    rows = zip(np.repeat(np.array([2**63 + 1, 2**63 + 2], "u8"), 3), [-1, 0, 1] * 2, points.reshape(6, 2))
    np.lib.format.write_array(file, np.array(list(rows), fields), version=(3, 0))
np.savez("times.npz", t=t, paths=X, ids=ids, arm=["low", "high"], H=0.7)
np.savez_compressed("columns.npz", tspan=(t * 86400).astype("m8[s]"), X=X.T)
np.savez("unnamed.npz", t, X)
np.savez("square.npz", t=t[:2], X=X[:, :2])
np.savez("two.npz", control=X, treated=2 * X)
np.savez("x-and-y.npz", t=t, x=X, y=X + 10)
np.savez("own-times.npz", T=np.array([t + 1, t]).T, X=X.T)
np.savez("long.npz", **long, covariance=np.eye(2))
np.savez("long-points.npz", id=long["id"], t=long["t"], r=points.reshape(6, 2))
np.savez("tracks.npz", *tracks)
np.savez("time-first.npz", time=t, r=points.transpose(1, 0, 2))
np.savez("short-times.npz", t=np.arange(5), X=X)

savemat("times.mat", {"t": t, "X": X.T, "names": cells(["a", "b"]), "note": "made up"}, do_compression=True)
savemat("struct.mat", {"run": {"time": t, "Y": X.astype("f4"), "id": ids}, "settings": {"dt": 1}}, oned_as="column")
savemat("two-structs.mat", {"s": {"control": {"t": t, "X": X}, "treated": {"t": t, "X": 2 * X}}})
savemat("cells.mat", {"tracks": cells([*tracks, np.zeros((0, 0))])}, do_compression=True)
savemat("cells-transposed.mat", {"tracks": cells([points[0].T, points[1].T[:, :2]])})
savemat("cells-of-times.mat", {"t": cells([t, t[:2]]), "x": cells([X[0], X[1, :2]])})
savemat("cells-of-structs.mat", {"rats": [{"name": i, "day": t, "mass": x} for i, x in zip(ids, X)]})
savemat("rows.mat", {"T": np.rec.fromarrays(long.values(), names=list(long))})
savemat("raw.mat", {"raw": np.array([list(long), *zip(*(c.tolist() for c in long.values()))], object)})
spot_on = [(points[0], [[4, 5, 7]], t), (points[1, :1], 1, 0.25), (points[1], [[1], [2], [3]], t)]
savemat("spot-on-gaps.mat", {
    "trackedPar": np.array(spot_on, [("xy", "O"), ("Frame", "O"), ("TimeStamp", "O")]), "settings": {"roi": np.eye(2)},
}, do_compression=True)
savemat("sparse.mat", {"S": sparse.csc_matrix(X)})

for version in 114, 118:
    pd.DataFrame(long).to_stata(f"stata-{version}.dta", version=version, time_stamp=dt.datetime(2024, 1, 1))
with h5py.File("arrays.h5", "w") as file:
    file["X"] = X


def workbook(name, times, time_format, id_format="General", value_format="General"):
    book = openpyxl.Workbook()
    book.active.append(["id", "time", "value"])
    for i, values in zip([101, 102], X):
        for time, value in zip(times, values):
            book.active.append([i, time, value])
            for cell, code in zip(book.active[book.active.max_row], [id_format, time_format, value_format]):
                cell.number_format = code
    book.save(name)


dates = [dt.datetime(2024, 2, 1) + dt.timedelta(day) for day in t]
workbook("french.xlsx", dates, r"[$-40C]d\ mmmm\ yyyy;@", id_format="00-00", value_format="# ?/?")
workbook("clock.xlsx", t, "h:mm:ss", value_format='0.0" days"')
workbook("elapsed.xlsx", t - 1, "[mm]:ss.0")
