// Package rate bounds the rates that linear receivers achieve.
//
// By Bussgang's theorem the filtered outputs are
//
//	x̂ = GᵀAB(Ĥx + (H-Ĥ)x + n) + Gᵀq
//
// with the filter G, the Bussgang gain A, the known channel Ĥ and the distortion
// q: equation (64). Take all but the wanted term for Gaussian noise, which is the
// worst case. With Gaussian symbols, each real stream then has a rate of at least
// ½·log₂(1+SINR), where SINR is its ratio of signal to interference and noise.
// Rates are in bits per channel use.
//
// Start with [Sum], for the linear minimum mean square error (LMMSE) filter on
// one link. For its mean over channels, the paper's ergodic rate, run a SumRate
// study in package sim. [Analyze] takes any filter and gives each stream's terms.
// [MatchedFilter] is a closed form for Rayleigh fading. [FromLLRs] measures any
// other detector by its log-likelihood ratios (LLRs).
package rate
