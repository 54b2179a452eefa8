"""Writes one capture of 7 slots and 10 outputs in many forms. Output i of slot t is high if 3t + i*i is 0 or 1 modulo 5.

Run it in this folder, with NumPy, SciPy, h5py, Octave and sigrok-cli.
"""
import subprocess

import h5py
import numpy as np
import scipy.io

slot, output = np.ogrid[:7, :10]
z = (3 * slot + output * output) % 5 < 2

np.save("signs.npy", np.where(z, 1, -1).astype(np.int8))
np.save("zero-one.npy", z.astype(np.uint8))
np.save("booleans.npy", z[None])
np.save("outputs-first.npy", z.T.astype(np.float32))
np.savez_compressed("among-others.npz", rate=1e6, pilots=np.ones((4, 2), complex), z=z)
scipy.io.savemat("outputs-first.mat", {"z": z.T * 1.0})
scipy.io.savemat("logical.mat", {"run": {"z": z, "board": "seven"}}, do_compression=True)
with h5py.File("booleans.h5", "w") as f:
    f["run/z"] = z
with h5py.File("logical-v73.mat", "w", userblock_size=512) as f:
    f["z"] = z.T.astype(np.uint8)
    f["z"].attrs["MATLAB_class"] = np.bytes_("logical")
with open("logical-v73.mat", "r+b") as f:
    f.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
subprocess.run(["octave-cli", "--no-history", "--eval", "load logical.mat; z = logical(run.z); save -hdf5 octave.h5 z"], check=True)

np.packbits(z, 1, "little").tofile("packed.bin")
np.savetxt("savetxt.txt", np.where(z, 1, -1))
for name, form in ("sigrok.csv", "csv"), ("sigrok-time.csv", "csv:time=true:label=channel"):
    subprocess.run(f"sigrok-cli -I binary:numchannels=10:samplerate=1000000 -i packed.bin -O {form} -o {name}".split(), check=True)
