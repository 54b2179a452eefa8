package sim

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
)

// Band makes a study wideband. Its Vectors are then OFDM symbols, and its rates and MSE are
// for each used tone.
//
// Its Knowledge is Perfect or Estimated, and a SumRate needs perfect knowledge of the channel
// and of any Board. Its receivers are 1-bit or Unquantized. They take the LMMSE or EP estimator
// and detector or a [JointDetector], and the design [Random], [Greedy], [Full] or [Fixed]. Any other part must be an
// [OFDMEstimator], [OFDMDetector] or [OFDMDesign].
type Band struct {
	Tones int
	Used  []int // as in an [ofdm.Link]; nil is all that are not Empty

	// Profile is the mean power of each tap, by which the taps are drawn and estimated. Under
	// Normalize, only its shape counts.
	//
	// Each tap has the covariance of a Gaussian Model, or the scattering of a
	// [channel.SceneModel]. So under [channel.PathLoss] a user's taps share its loss. The line
	// of sight of [channel.Rician] comes with the first tap that has any power, and has the
	// same share of the whole channel as on a flat link. The estimators know that share.
	Profile ofdm.Profile
	// Taps, unless nil, lists the channels as Matrices does. A nil Profile then stands for
	// their mean one.
	Taps [][]*channel.Matrix

	PilotSymbols int // of random QPSK, the same on every channel; 0 is one for each user

	// Empty lists the tones on which the Taps say nothing of the channel, such as the guard
	// tones of a measured response. They cannot be Used, and do not count in a channel's power.
	Empty []int

	// With neither a Profile nor Taps, [ofdm.NewProfile] makes the profile from these three.
	// Its points and its rows of CSV are then labelled with them.
	Shape       ofdm.Shape
	DelaySpread float64 // RMS, in seconds
	Spacing     float64 // of the tones, in hertz
}
