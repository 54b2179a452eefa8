"""Writes the fixtures in this folder with NumPy and SciPy. Each holds one set of
channels: realization r, antenna a and user u have n - (n + 0.5)j, n = 100r + 10a + u."""
import struct
import zlib

import numpy as np
import scipy.io
import scipy.sparse

r, a, u = np.indices((2, 3, 4))
n = 100 * r + 10 * a + u
h = n - (n + 0.5) * 1j
matlab = h.transpose(1, 2, 0)

for order in "CF":
    for mark, endian in (("<", "little"), (">", "big")):
        for size in (8, 16):
            np.save(f"complex_{order}_{endian}_c{size}.npy", np.asarray(h, f"{mark}c{size}", order))
for major in (2, 3):
    with open(f"complex_version{major}.npy", "wb") as f:
        np.lib.format.write_array(f, h, (major, 0))
np.save("real_f4.npy", h.real.astype("f4"))
np.save("real_i2.npy", h.real.astype(">i2"))
np.save("first.npy", h[0])

others = dict(snr=np.arange(5.0), carrier=2.4e9, note="text", mask=np.eye(3, dtype=bool))
np.savez("complex_stored.npz", H=h, table=np.zeros(2, "i4,f8"), **others)
np.savez_compressed("complex_deflated.npz", **others, H=h)
np.savez("several.npz", uplink=h, downlink=2 * h)

others.update(settings={"a": np.eye(2)}, cells=np.array([1, "x"], object), sparse=scipy.sparse.eye(3).tocsc())
scipy.io.savemat("complex_v6.mat", dict(others, H=matlab))
scipy.io.savemat("complex_v7.mat", dict(H=matlab, **others), do_compression=True)
scipy.io.savemat("complex_single.mat", dict(H=matlab.astype("c8")))
scipy.io.savemat("real.mat", dict(H=matlab.real))
scipy.io.savemat("first.mat", dict(H=h[0]))
scipy.io.savemat("first_v4.mat", dict(note="text", H=h[0]), format="4")
scipy.io.savemat("several.mat", dict(uplink=matlab, downlink=2 * matlab))


# SciPy writes only the machine's byte order, and never packs doubles into a
# smaller type as MATLAB does. These two files do both, and SciPy reads them back.
def element(kind, data):
    return struct.pack(">II", kind, len(data)) + data + bytes(-len(data) % 8)


matrix = element(14, element(6, struct.pack(">II", 0x806, 0)) + element(5, struct.pack(">3i", *matlab.shape))
                 + struct.pack(">HH4s", 1, 1, b"H") + element(2, matlab.real.astype("u1").tobytes("F"))
                 + element(9, matlab.imag.astype(">f8").tobytes("F")))
packed = zlib.compress(matrix)
for name, body in (("complex_big.mat", matrix), ("complex_big_v7.mat", struct.pack(">II", 15, len(packed)) + packed)):
    with open(name, "wb") as f:
        f.write(b"MATLAB 5.0 MAT-file".ljust(116) + bytes(8) + b"\x01\x00MI" + body)
    assert np.array_equal(scipy.io.loadmat(name)["H"], matlab)
