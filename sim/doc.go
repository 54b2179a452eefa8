// Package sim runs Monte Carlo studies of bit and block error rates, estimation
// error and rates.
//
// Start by filling in a [Study] and passing it to [Run]. The [Result] has a
// [Point], with a confidence interval, for each receiver at each SNR.
//
// The paper's curves take the metrics [BER], [EstimationMSE] and [SumRate], and a [Receiver]
// with the design [Random], [Greedy], [SequentialSINR] or [Full]. Unless it says otherwise, a receiver
// estimates the channel and detects the symbols by linear minimum mean square error (LMMSE) filters.
//
// The unit of work is a channel realization. Its channel, symbols and noise
// come from the study's seed and its own index, and all receivers and SNRs share
// them. Sums are exact, so a result does not depend on the number of workers,
// on interruptions, or, for a fixed amount of work, on how it was sharded.
// Standard errors are taken across channels.
//
// [WithFile] makes a run resumable and lets a study grow, and [WithShard] and
// [Merge] spread it over machines. [Check] refuses what Run would, without any work.
//
// # Beyond the paper
//
// A [Grid] adds axes such as the number of comparators, and a [Band] adds orthogonal
// frequency-division multiplexing (OFDM). A Study may also have a channel code, a faulty board,
// a drifting channel and interferers. [EPDetector] and [EPEstimator] use expectation
// propagation (EP), and a [JointDetector] learns the link from the pilots and the data together.
// [LLRRate] and the coded metrics judge a detector by its log-likelihood ratios (LLRs).
//
// # Your own parts
//
// A [channel.Model], [Design], [Detector] or [Estimator] is any type with the
// one method, which several workers call at once. With a second method, a part is an
// [OFDMDesign], [OFDMDetector] or [OFDMEstimator], and runs on a Band too. A pointer to a
// part counts as the part itself. A type that embeds one of this package's parts is a part of your own:
// as a design, it is not told of the Board, and a Grid does not resize it.
//
// A result file knows your part by its String method if it has one, and otherwise by its
// type and fields. It cannot tell two functions apart, and it skips the unexported fields
// of a struct that holds a lock or an atomic, taking them for state.
package sim
