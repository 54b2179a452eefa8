// Package ledger keeps the counts of a Monte Carlo study. It adds trials to them, says when
// a point has run enough, and stores, grows and merges them.
//
// It knows nothing of what is simulated. A [Result] is a list of cases. A [Case] has curves
// and levels, and a point for each curve at each level. Every trial gives each point one
// value. To package sim, a trial is a channel, a curve is a receiver, and a level is an SNR.
//
// Whatever else the counts depend on reaches this package as texts, which it compares and
// stores, and never reads.
package ledger
