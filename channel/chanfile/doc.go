// Package chanfile reads channel matrices that NumPy or MATLAB saved.
//
// Start with [Read]. It takes .npy and .npz files, and MAT files up to v7, and
// tells them apart by their content. An array may be real or complex, single or double,
// in either byte order, in C or Fortran order, and have two or three axes.
// Unless [WithAxes] says otherwise, those are
//
//	NumPy    realizations × antennas × users
//	MATLAB   antennas × users × realizations
//
// and an array with two axes is one channel. In a file with several variables,
// the channel is the only numeric one that is a matrix, a stack of matrices or
// a complex vector; [WithVariable] settles any doubt.
//
// An array may decode to at most 1 GiB, at 16 bytes a value, and hold 4194304
// realizations. That is checked before its data is read.
package chanfile
