// Package channel is the signal model that the rest of onebit builds on:
//
//	y = Hx + n
//
// Nt single-antenna users send the symbols x to Nr antennas. Symbols have
// variance σx² and the noise is white with variance σn², both per complex entry.
// The signal-to-noise ratio (SNR) is σx²/σn².
//
// Start with a [Matrix], from [New] or from a fading [Model] such as [Rayleigh],
// and make it a [Link]. A link is what a receiver knows, and is the argument of
// every design, detector and rate. A [Constellation] such as [QPSK] turns bits
// into x, and [Link.Transmit] turns x into y. Here and in the packages ofdm and ldpc,
// a slice that a method sets may overlap one that it reads.
//
// # Real form
//
// The receivers work on real vectors [Re; Im]. Antenna a gives samples a and
// Nr+a, and user u sends streams u and Nt+u, all counted from 0. A channel
// vector is [Re vec H; Im vec H], with vec taken by columns.
//
// # Robust receivers
//
// A link with an Uncertainty says that H is only the known part of the
// channel. Detectors and designs that are given such a link become robust.
// [Outdated] makes one from an old channel, and package estimate makes one
// from pilots.
//
// # Channels that change
//
// Beyond the paper, a [Scene] moves a channel on from one block to the next, and
// a [Drift] moves it within a block.
//
// # Rules of the library
//
// Equation numbers refer to the paper that the README cites.
//
// Model objects copy what they are given, never change, and may be shared
// between goroutines. Methods on vectors take the destination first and do not
// allocate; their Batch forms take any number of vectors laid end to end. The joint
// receivers and the methods of ofdm.Link do allocate.
//
// A bad argument gives an error that names it and wraps [ErrShape], [ErrValue] or
// [ErrTooLarge]; packages chanfile and sim add errors for their files. Nothing
// panics but an index out of range on a matrix, as in gonum.
package channel
