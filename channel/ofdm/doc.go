// Package ofdm is the wideband link: symbols of orthogonal frequency-division multiplexing
// (OFDM) through a channel of several taps. It goes beyond the paper, whose channel is flat.
//
// A symbol puts xₖ on each used tone k of N. With the unitary discrete Fourier transform
// (DFT), and a cyclic prefix as long as the channel's delay, the antennas receive
//
//	y(t) = Σₖ Hₖxₖ·exp(j2πkt/N)/√N + n(t),  Hₖ = Σₗ Tapₗ·exp(-j2πkl/N)
//
// A 1-bit front end then mixes the tones, so they cannot be treated one by one. Packages
// comparator, estimate and detect therefore have OFDM forms of their own.
//
// Start with a [Profile], whose Draw gives the taps of a [Link]. [Link.Modulate] and
// [Link.Transmit] then give the samples that a network quantizes. [TapsOf] gives the taps
// of a measured frequency response, and [Central] chooses the tones to use.
package ofdm
