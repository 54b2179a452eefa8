"""Writes the fixtures in hdf5/ of the 1.8 format, with h5py, netCDF4 and Octave. They hold
the channels of generate_layouts.py."""
import os
import subprocess

import h5py
import netCDF4
import numpy as np
import scipy.io

r, a, u = np.indices((6, 4, 3))
n = 100 * r + 10 * a + u
h = n - (n + 0.5) * 1j
os.chdir("hdf5")


def v18(name, **how):
    return h5py.File(name, "w", libver=("v108", "v108"), **how)


with h5py.File("accents.h5", "w") as f:
    f["größe/Δf"], f["größe/H"] = 15e3, h
with v18("v18.h5") as f:
    f.create_dataset("H", data=h, chunks=(4, 4, 1), compression="gzip", track_times=True)
    for i in range(6):  # which need a second block of the header
        f["H"].attrs[f"setting{i}"] = np.arange(20.0)
        f[f"setting{i}"] = i
with v18("dense.h5", track_order=True) as f:  # a tree of two levels, and a heap of several blocks
    f["H"], f["one"] = h, 1
    for i in range(120):
        f[f"setting{i}"] = f["one"]
with h5py.File("all_filters.h5", "w") as f:
    f.create_dataset("H", data=h, chunks=(6, 4, 3), compression="lzf", shuffle=True, fletcher32=True)
with h5py.File("scale_offset.h5", "w") as f:
    f.create_dataset("H", data=h.real, scaleoffset=2)
with h5py.File("latest_chunks.h5", "w", libver="latest") as f:
    f.create_dataset("H", data=h, chunks=(2, 4, 3))
with h5py.File("external.h5", "w") as f:
    f["H"], f["pos"] = h5py.ExternalLink("elsewhere.h5", "/H"), np.ones((4, 3))
with v18("links.h5") as f:
    f["runs/a"], f["runs/b"] = h[::-1], h
    for name, path in {"H": "/runs/b", "latest": "runs", "runs/near": "./b", "loop": "back", "back": "/loop", "runs/self": "self", "dangling": "runs/gone"}.items():
        f[name] = h5py.SoftLink(path)
with v18("cycle_v18.h5") as f:
    f["a/H"] = h
    f["a/b/up"] = f["a"]

# A complex text would be a rival, but for the class among its many attributes.
with v18("dense_attributes.mat", userblock_size=512) as f:
    stored = np.rec.fromarrays([h.real, h.imag], names="real,imag").transpose(0, 2, 1)
    for name, kind in {"A": "double", "B": "char"}.items():
        f[name] = stored
        f[name].attrs.update({f"note{i}": i for i in range(20)}, MATLAB_class=np.bytes_(kind), long=np.zeros(600))
with open("dense_attributes.mat", "r+b") as f:
    f.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")

# netCDF names its compound type, and puts the checksum on before it compresses.
with netCDF4.Dataset("netcdf4.nc", "w") as f:
    axes = [f.createDimension(name, size).name for name, size in (("drop", None), ("antenna", 4), ("user", 3))]
    parts = np.dtype([("r", "f8"), ("i", "f8")])
    f.createVariable("H", f.createCompoundType(parts, "complex"), axes, zlib=True, fletcher32=True)[:] = h.view(parts)
with netCDF4.Dataset("packed.nc", "w") as f:
    axes = [f.createDimension(name, size).name for name, size in (("drop", 6), ("antenna", 4), ("user", 3))]
    for name, part in (("re", h.real), ("im", h.imag)):
        packed = f.createVariable(name, "i2", axes)
        packed.scale_factor, packed.add_offset = np.float32(0.25), 100.0
        packed[:] = part
    f.createVariable("unfinished", "f8", axes)[:4] = h.real[:4]
netCDF4.Dataset("classic.nc", "w", format="NETCDF3_CLASSIC").close()

scipy.io.savemat("for_octave.mat", dict(H=h.transpose(1, 2, 0)))
subprocess.run(["octave-cli", "--eval", """
    load for_octave.mat
    save -hdf5 octave_plain.h5 H
    ch = struct("H", H, "name", "site"); runs = {1, [], true; "text", H, 1:3};
    each = squeeze(num2cell(H, [1 2])); sparse_one = sparse(H(:, :, 1));
    save -hdf5 octave.h5 ch runs each sparse_one"""], check=True)
os.remove("for_octave.mat")
