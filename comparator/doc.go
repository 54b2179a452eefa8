// Package comparator is the front end of the receiver, and the ways to design it.
//
// Each of the 2Nr real samples has a 1-bit analog-to-digital converter (ADC), and each
// of α comparators gives the sign of the difference of two samples. Together they output
//
//	z = sign(By)
//
// where B is the identity stacked on a row (1, -1)/√2 for each comparator.
// Outputs are +1 or -1, with the ADCs first, and sign(0) = +1. Samples are numbered
// as in package channel: antenna a gives samples a and Nr+a. A [Network] holds B,
// and [Network.Quantize] turns y into z.
//
// # Designs
//
// Start with [Greedy], the paper's Algorithm 1. It chooses comparators that lower the mean
// square error (MSE) of the linear minimum mean square error (LMMSE) detector on one link.
// [SequentialSINR], the paper's Algorithm 2, is cheaper. It chooses them by their ratio of
// signal to interference and noise (SINR). [New], [Random] and [Full] need no channel.
// On a link with an Uncertainty the designs are robust: they optimize for the robust detector.
//
// Beyond the paper, [GreedyFixed] finds one wiring for many channels, and [GreedyOFDM]
// finds one for all the tones of orthogonal frequency-division multiplexing (OFDM).
//
// # Hardware
//
// Real comparators err. [Network.Assuming] has every receiver allow for their errors,
// [WithImpairment] designs for them, and a [Board] simulates them. [WithAllowed] and
// [WithDisjoint] keep a design to what can be wired.
//
// A [Network] is saved as text or JSON, and read back by [Parse].
package comparator
