// Package link simulates the radio link of one case of a study: the channel, the pilots and
// the data, the receivers, and how well they do. It knows nothing of files or of scheduling.
//
// Start at trial.go, which takes one channel realization from its draw to its scores. All
// that differs between a flat link and OFDM lies behind the interfaces of waveform.go.
//
// [New] finds, before any trial, all that a trial of the library's own parts would refuse.
package link
