// Package detect turns a receiver's outputs into symbols, bits and LLRs.
//
// A detector is made for one network and one link, y = Hx + n, and then takes
// any number of output vectors z = sign(By). Each is a [Detector].
//
// Start with [NewLMMSE], the paper's detector, or with [NewEP], which costs more
// for each vector and makes far fewer errors. [NewLinear] has the linear
// baselines and other constellations, and [NewMAP] is the exact optimum for
// small receivers. [NewUnquantized] and [NewGAMP] are the references for finer
// ADCs.
//
// # Robust detection
//
// There is no separate robust detector: every detector is robust on a link
// that has an Uncertainty. The paper's two are [NewLMMSE] on the link from
// [channel.Outdated], and on the link from an estimator of package estimate.
// Set Uncertainty to nil for the plain detector.
package detect
