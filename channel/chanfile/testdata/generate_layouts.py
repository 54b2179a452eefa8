"""Writes the fixtures in layouts/ and hdf5/ with NumPy, SciPy and h5py. Unless a file's
name says that it is about something else, it holds one set of channels: realization r,
antenna a and user u have n - (n + 0.5)j, n = 100r + 10a + u, for 6 x 4 x 3 of them."""
import os
import zipfile

import h5py
import numpy as np
import scipy.io
import scipy.sparse

r, a, u = np.indices((6, 4, 3))
n = 100 * r + 10 * a + u
h = n - (n + 0.5) * 1j
matlab = h.transpose(1, 2, 0)
positions = np.arange(300.0).reshape(100, 3)


def cell(items, shape=None):
    c = np.empty(len(items), object)
    for i, item in enumerate(items):
        c[i] = item
    return c.reshape(shape or (1, len(items)), order="F")


def mat(name, **variables):
    scipy.io.savemat(name + ".mat", variables, do_compression=True)


os.makedirs("layouts", exist_ok=True)
os.makedirs("hdf5", exist_ok=True)
os.chdir("layouts")

np.save("singletons.npy", h[:, None, :, None, :])
np.save("grid.npy", np.asfortranarray(h.reshape(2, 3, 4, 3)))
np.savez_compressed("seven_axes.npz", cfr=h.reshape(2, 3, 4, 3).transpose(2, 3, 0, 1)[None, None, :, None], tau=np.ones((1, 4, 8)))
mat("beside_scalar", H=h.reshape(2, 3, 4, 3).T, fc=3.5e9)
mat("beside_lesser", A=h.reshape(2, 3, 4, 3).T, pilots=h[0])
np.savez_compressed("beside_real.npz", A=h, pos=positions)
np.savez_compressed("beside_pickle.npz", data=np.array({"H": 1}), pos=positions)
mat("beside_sparse", S=scipy.sparse.csc_matrix(h[0]), pos=positions)
mat("beside_struct", H=matlab, results=dict(estimate=np.tile(matlab, 2)))
mat("real_beside_complex", H=matlab.real, extra=dict(gains=h[0]))
mat("struct", ch=dict(fc=3.5e9, name="site", H=matlab), pos=positions)
mat("two_fields", ch=dict(G=h[1], H=matlab))
mat("cells", runs=cell([h[1], "text", [], matlab], (2, 2)))
scipy.io.savemat("cell_of_channels.mat", dict(H=cell(list(h))))
mat("cell_of_stacks", H=cell([matlab[..., :3], matlab[..., 3:]]))
mat("cell_of_structs", runs=cell([dict(H=one, snr=1.0) for one in h]))
mat("struct_array", s=np.array([(one, 1.0) for one in h], [("H", object), ("snr", object)]))
deep = h[0]
for _ in range(40):
    deep = cell([deep])
mat("too_deep", deep=deep)
with open("appended.mat", "wb") as f:
    scipy.io.savemat(f, dict(H=h[1]))
    scipy.io.savemat(f, dict(H=matlab))
with open("appended.npy", "wb") as f:
    for one in h:
        np.save(f, one)
np.savez_compressed("finder.npz", H=h)
with zipfile.ZipFile("finder.npz", "a") as z:
    z.writestr("__MACOSX/._H.npy", b"resource fork")
with zipfile.ZipFile("torch.npz", "w") as z:
    z.writestr("archive/data.pkl", b"")
np.save("parts_axis.npy", np.stack([h.real, h.imag], 1).astype("f2"))
np.save("parts_unnamed.npy", np.stack([h.real, h.imag], -1)[:, :, 0])
np.savez_compressed("parts_variables.npz", H_imag=h.imag, H_real=h.real)
mat("parts_fields", H=dict(re=matlab.real, im=matlab.imag))
mat("parts_unmarked", a=matlab.real, b=matlab.imag)
mat("realizations_first", H=h)
mat("long_vector", h=np.ones((2000, 1), complex))
mat("user_pool", H=np.concatenate([matlab, np.full((4, 300, 6), np.nan)], 1))
silent = h.copy()
silent[::2, :, 1] = 0
np.save("silent_user.npy", silent)
np.save("blank_channel.npy", np.insert(h, 2, 0, axis=0))

# Arrays of which only the shape matters.
shapes = [(100, 3, 32), (1, 100, 3, 36), (10, 1, 64), (64, 4, 32), (1, 8, 3, 64), (16, 16, 100), (8, 3, 24), (64, 8, 1000), (10, 3, 100)]
mat("shapes", **{"s" + "x".join(map(str, shape)): np.full(shape, 3, "i1") for shape in shapes})

# Paths between the samples, and their response on 16 tones that are 30 kHz apart.
rng = np.random.default_rng(1)
gains, delays = rng.normal(size=(4, 3, 4, 2, 2)) @ [1, 1j], 4e-6 * rng.random((4, 3))
response = np.einsum("rpau,rpk->rkau", gains, np.exp(-2j * np.pi * delays[..., None] * np.fft.fftfreq(16, 1 / (16 * 30e3))))
np.savez_compressed("rays.npz", a=gains, tau=delays)
np.save("response.npy", response)
np.save("centred.npy", np.fft.fftshift(response, 1))

# A perfect channel on the tones of Wi-Fi, and four equal taps of which the first is a sample early.
wifi = np.zeros((1, 64, 1, 1), "c8")
wifi[:, np.r_[-26:0, 1:27]] = 1
np.save("wifi.npy", wifi)
np.save("early.npy", np.fft.fft(np.roll(np.arange(64) < 4, -1) * np.exp(1j * np.arange(64) ** 2)).reshape(1, 64, 1, 1))

os.chdir("../hdf5")


def v73(name, fill):
    """MATLAB's own layout: a 512-byte header, and every axis in reverse."""
    with h5py.File(name, "w", userblock_size=512) as f:
        fill(f)
    with open(name, "r+b") as f:
        f.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


def classed(item, name):
    item.attrs["MATLAB_class"] = np.bytes_(name)
    return item


def put(group, name, array, **how):
    stored = np.rec.fromarrays([array.T.real, array.T.imag], names="real,imag")
    return classed(group.create_dataset(name, data=stored, **how), "double")


def references(group, name, arrays):
    refs = group.file.require_group("#refs#")
    targets = [put(refs, f"{name}{i}", one).ref for i, one in enumerate(arrays)]
    return group.create_dataset(name, data=np.array(targets, h5py.ref_dtype)[:, None])


def with_text(f):
    put(f, "H", matlab, chunks=(4, 2, 3), compression="gzip")
    classed(f.create_dataset("note", data=np.ones((9, 9), "u2")), "char")
    classed(f.create_dataset("none", data=np.zeros(2, "u8")), "double").attrs["MATLAB_empty"] = 1


def own_cell(f):
    c = classed(f.create_dataset("c", (1, 1), h5py.ref_dtype), "cell")
    c[0, 0] = c.ref


v73("v73.mat", with_text)
v73("v73_struct.mat", lambda f: put(classed(f.create_group("ch"), "struct"), "H", matlab))
v73("v73_cell.mat", lambda f: classed(references(f, "H", h), "cell"))
v73("v73_struct_array.mat", lambda f: references(classed(f.create_group("s"), "struct"), "H", h))
v73("cycle.mat", own_cell)


def plain(name, data=h, file={}, **how):
    with h5py.File(name + ".h5", "w", **file) as f:
        f.create_dataset("run/H", data=data, **how).attrs["unit"] = "none"
        f["run/snr"], f["alias"] = np.arange(3.0), h5py.SoftLink("run/H")


plain("contiguous")
plain("big_endian", h.astype(">c8"))
plain("many_chunks", chunks=(1, 1, 1))  # a tree of two levels
plain("shuffled", chunks=(4, 3, 2), compression="gzip", shuffle=True, maxshape=(None, 4, 3))
plain("lzf", compression="lzf")
plain("fletcher32", fletcher32=True)
plain("latest", file=dict(libver="latest"))
plain("track_order", track_order=True)
plain("unwritten", None, shape=(4000, 64, 64), dtype=complex, chunks=True)
with h5py.File("cycle.h5", "w") as f:
    f["a/H"] = h
    f["a/b/up"] = f["a"]
with h5py.File("doubling.h5", "w") as f:  # 2^20 paths to one group
    below = f.create_group("level")
    for i in range(20):
        group = f.create_group(f"level{i}")
        group["left"], group["right"], below = below, below, group
