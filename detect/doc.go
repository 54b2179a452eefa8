// Package detect turns a receiver's outputs into symbols, bits and LLRs.
//
// A detector is made for one network and one link, y = Hx + n, and then takes
// any number of output vectors z = sign(By). Each is a [Detector].
//
// Start with [NewLMMSE], the paper's detector, or with [NewList], which costs more
// for each vector and comes close to the optimum. If all you have is pilots, use
// [NewJoint], which learns the channel from the data too. With [WithDrift], [WithUnknownBoard] and
// [WithInterferers] it also learns what a real link and a real board do.
//
// A [Diagnosis] says which outputs of a real board are inverted, stuck or miswired.
//
// [NewEP] is the approximation that those two build on, [NewLinear] has the linear
// baselines and other constellations, and [NewMAP] is the exact optimum without
// comparators. [NewUnquantized] and [NewGAMP] are the references for finer ADCs.
//
// For a turbo receiver, [List], [EP] and [MAP] are each a [TurboDetector], which takes a
// decoder's priors. [channel.Constellation.SoftSymbols] turns any LLRs into symbols.
//
// On a wideband link, use [NewOFDMLMMSE] or [NewOFDMEP], or with pilots [NewOFDMJoint].
//
// # Batches
//
// [EP] and [List] detect the vectors of a batch side by side, with one in each lane of the processor's
// registers, and are then several times as fast for each. Batches of 16 or more fill the lanes. For one
// or two vectors, Detect and LLR are faster.
//
// Within a batch, a vector's result does not depend on the others, nor on their number. It can differ from
// that of the same vector alone, since lanes hold float32 while the strongest sample is from 20 dB under the
// noise to 30 dB above it. At 16x4 that is up to an SNR of about 20 dB. ExtrinsicBatch keeps EP in float64.
//
// On outputs that fit the link, half of all LLRs agree to 1e-5 and 99.9% to 1e-3, as a share of the LLR or
// of 1 if that is larger. A bit is decided otherwise only if its LLR is next to zero, or if rounding tips
// one of List's choices between candidates; together that is under one bit in 10,000. Outputs that
// contradict the link, and users with the same channel, make rounding count for more. [Joint] and [OFDMEP]
// have lanes of their own within a block or a symbol, and all four differ in the same way between kinds of
// processor.
//
// # Robust detection
//
// There is no separate robust detector: every detector is robust on a link
// that has an Uncertainty. The paper's two are [NewLMMSE] on the link from
// [channel.Outdated], and on the link from an estimator of package estimate.
// Set Uncertainty to nil for the plain detector.
//
// Every detector takes a link's Interference for Gaussian noise, as it does a channel error.
//
// Likewise, every detector allows for the errors of a network that is
// [comparator.Network.Assuming] some. Without that, one wrong output can mislead the
// nonlinear detectors.
package detect
