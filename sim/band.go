package sim

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
)

// Band makes a study wideband. The study's Vectors are then OFDM symbols, and its rates and its
// mean square error are for each used tone. The cyclic prefix is one sample shorter than the channel.
//
// The study's Knowledge must be Perfect or Estimated, and it takes no Interferers. A SumRate needs
// perfect knowledge of the channel and of any Board. The receivers are 1-bit or Unquantized, and take
//
//   - the design [Random], [Greedy], [Full] or [Fixed], or an [OFDMDesign];
//   - the [LMMSEEstimator], the [EPEstimator] or an [OFDMEstimator];
//   - the LMMSE [LinearDetector], an [EPDetector], a [JointDetector] or an [OFDMDetector].
type Band struct {
	Tones int
	Used  []int // the tones that carry symbols, as in an [ofdm.Link]; nil is all that are not Empty

	// Profile is the mean power of each tap, by which the taps are drawn and estimated. Under
	// Normalize, only its shape counts.
	//
	// Each tap has the covariance of a Gaussian Model, or the scattering of a
	// [channel.SceneModel]. So under [channel.PathLoss] a user's taps share its loss. The line
	// of sight of [channel.Rician] comes with the first tap that has any power, and has the
	// same share of the whole channel as on a flat link. The estimators know that share.
	Profile ofdm.Profile
	// Taps, unless nil, lists the channels as Matrices does. A nil Profile then stands for
	// the mean profile of those channels.
	Taps [][]*channel.Matrix

	// PilotSymbols is the number of OFDM symbols of pilots; 0 is one for each user. They carry
	// random QPSK, which is the same on every channel.
	PilotSymbols int

	// Empty lists the tones on which the Taps say nothing of the channel, such as the guard
	// tones of a measured response. They cannot be Used, and do not count in a channel's power.
	Empty []int

	// With neither a Profile nor Taps, [ofdm.NewProfile] makes the profile from these three.
	// The study's points and its rows of CSV are then labelled with them.
	Shape       ofdm.Shape
	DelaySpread float64 // the root mean square (RMS) spread, in seconds
	Spacing     float64 // of the tones, in hertz
}
