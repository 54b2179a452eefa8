// Package detect turns a receiver's outputs into symbols, bits and log-likelihood ratios (LLRs).
//
// A detector is made for one network and one link, y = Hx + n, and then takes
// any number of output vectors z = sign(By). Each is a [Detector]. An LLR is ln P(0)/P(1).
//
// As in the paper, there are Nr antennas, Nt users and α comparators, and each antenna has two analogue-to-digital
// converters (ADCs). Γ is the covariance that a channel error adds to the samples, which [channel.Link.Gamma] returns.
//
// # The paper's detectors
//
// [NewLMMSE] is the paper's detector, the linear filter of least mean square error. [NewLinear] has it
// for other constellations, and has the linear baselines. The paper's references for finer ADCs are
// [NewUnquantized], and [NewGAMP], which is generalized approximate message passing.
//
// There is no separate robust detector, since every detector is robust on a link that has an
// Uncertainty. The paper's two robust detectors are [NewLMMSE] on the link from [channel.Outdated], and on the
// link from an estimator of package estimate. Set Uncertainty to nil for the plain detector.
//
// # Beyond the paper
//
// The nonlinear detectors cost more for each vector, and make far fewer errors at a high SNR.
//
//   - [NewList] weighs candidate vectors by their likelihood, and comes close to the optimum.
//   - [NewJoint] needs only pilots, and learns the channel from the data too. With [WithDrift],
//     [WithUnknownBoard] and [WithInterferers] it also learns what a real link and a real board do.
//   - [NewEP] is expectation propagation (EP), which approximates the posterior by a Gaussian.
//     List and Joint both start from it.
//   - [NewMAP] is the exact maximum a posteriori detector, for a receiver without comparators.
//
// On a wideband link, with orthogonal frequency-division multiplexing (OFDM), use
// [NewOFDMLMMSE] or [NewOFDMEP], or with pilots [NewOFDMJoint].
//
// [List], [EP], [MAP] and [OFDMEP] are each a [TurboDetector], which takes a decoder's priors.
// [channel.Constellation.SoftSymbols] turns any LLRs into symbols.
//
// # Real links and boards
//
// Every detector takes a link's Interference for Gaussian noise, as it does a channel error. Every detector
// also allows for the errors that a network assumes, by [comparator.Network.Assuming]. On a network that
// assumes none, one wrong output can mislead the nonlinear detectors.
//
// A [Diagnosis] says which outputs of a real board are inverted, stuck or miswired. Package detect/receiver joins
// it to the joint receivers and the decoders, and takes a whole capture to bits.
//
// # Batches
//
// [EP] and [List] detect the vectors of a batch side by side, with one in each lane of the processor's
// registers. Each vector then takes a fraction of the time. Batches of 16 or more fill the lanes. For one
// or two vectors, Detect and LLR are faster.
//
// Within a batch, a vector's result does not depend on the others, nor on their number. It can differ from
// the result for the same vector alone, since lanes hold float32 while the strongest sample is from 20 dB under the
// noise to 30 dB above it. At 16x4 that is up to an SNR of about 20 dB. ExtrinsicBatch keeps EP in float64.
//
// On outputs that fit the link, half of all LLRs agree to 1e-5 and 99.9% to 1e-3, as a share of the LLR or
// of 1 if that is larger. A bit is decided otherwise only if its LLR is next to zero, or if rounding tips
// one of List's choices between candidates. Together these are under one bit in 10,000. Rounding counts for more
// if the outputs contradict the link, or if two users have the same channel.
//
// [Joint], [OFDMEP] and [OFDMJoint] use lanes within a block or a symbol. The results of all these detectors
// differ between kinds of processor in the same small way. Where a joint receiver is close to losing a
// block, that rounding can decide whether it does.
package detect
