// Package chanfile reads channel matrices that NumPy, MATLAB or h5py saved.
//
// Start with [Read], and show its Notes to the user. It takes .npy and .npz files,
// MAT files of every version, and HDF5, and tells them apart by their content. [List]
// shows what a file holds. An array may be real or complex, of any usual precision,
// byte order and memory order, and have any number of axes. Unless [WithAxes] says
// otherwise, the axes longer than 1 are
//
//	NumPy, HDF5   realizations × antennas × users
//	MATLAB        antennas × users × realizations
//
// and an array with two is one channel. Channels that are all zeros are skipped.
//
// # Which array
//
// The channel is the only complex array, even inside a struct, cell or group. Failing
// that, it is the only real one with two or more axes longer than 1. A cell or struct
// array of like matrices counts as one array, and so do two variables named like H_real
// and H_imag. If several arrays could be the channel, or the likely one cannot be used,
// that is an error, and [WithVariable] settles it.
//
// # Wideband channels
//
// An axis may count the [Taps] of an impulse response, the [Tones] of a frequency response, or
// the [Paths] of a ray tracer. Under [WithWideband], [File.Taps] gives any of them as taps,
// and the file's Empty lists the tones that can carry no data. Paths need [WithDelays], and
// tones that run from the lowest frequency up need [WithCentredTones].
//
// # HDF5
//
// The first format and that of release 1.8 are read, as MATLAB, Octave, h5py and netCDF4 write
// them. That includes soft links, and contiguous or chunked datasets with gzip, lzf, shuffle and
// fletcher32, of numbers or complex compounds. Checksums are verified. Any other feature gets
// an error that names it.
//
// # Limits
//
// The channels may take 1 GiB, at 16 bytes a value, and number 4194304. [WithUsers] can
// take them from an array 16 times as large. A file may have 1048576 variables, fields
// and cells, nested 32 deep, and its structs and cells may decompress to 16 GiB. An
// HDF5 chunk may have 1 GiB, and a large dataset must be at least a sixteenth written.
// Each limit is checked before the memory is allocated.
package chanfile
