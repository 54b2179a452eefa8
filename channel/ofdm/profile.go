package ofdm

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Profile is a power delay profile: the mean power of each tap, by delay in samples. The
// profiles from [Uniform] and [NewProfile] add up to 1, so that each tone's channel has
// entries of unit power.
type Profile []float64

// Uniform returns the profile with the given number of taps, all of equal power.
func Uniform(taps int) (Profile, error) {
	if err := check.Count("taps", taps, check.MaxTones); err != nil {
		return nil, err
	}
	return slices.Repeat(Profile{1 / float64(taps)}, taps), nil
}

// NewProfile samples a shape for a symbol with the given number of tones. The delaySpread is
// the root mean square (RMS) delay spread in seconds, and the spacing of the tones is in hertz.
// A sample then lasts 1/(tones·spacing), and each path counts at its nearest sample. So a
// spread well under one sample gives a flat channel.
func NewProfile(shape Shape, delaySpread float64, tones int, spacing float64) (Profile, error) {
	err := check.First(
		check.NonNegative("delaySpread", delaySpread),
		check.Tones(tones, nil),
		check.Positive("spacing", spacing),
	)
	if err != nil {
		return nil, err
	}
	if shape < Exponential || shape > TDLC {
		return nil, check.Value("shape is %v, want one of the constants", shape)
	}
	// A spread of a whole symbol is refused below. The cap keeps the list of paths short until then.
	spreadInSamples := min(delaySpread*spacing*float64(tones), float64(tones))
	delays, powers := shape.paths(spreadInSamples)
	taps := math.Round(slices.Max(delays)) + 1
	if taps > float64(tones) {
		return nil, check.Value("%v at a delay spread of %.3g s outlasts a symbol of %.3g s; are the units seconds and hertz?",
			shape, delaySpread, 1/spacing)
	}
	p := make(Profile, tones)
	for i, delay := range delays {
		p[int(math.Round(delay))] += powers[i]
	}
	floats.Scale(1/floats.Sum(p), p)
	return slices.Clone(p[:int(taps)]), nil
}

// Validate checks that there are 1 to 4096 powers, none negative and not all zero.
func (p Profile) Validate() error {
	err := check.First(
		check.Count("the number of taps in the profile", len(p), check.MaxTones),
		check.Finite("profile", p),
	)
	if err != nil {
		return err
	}
	weakest := slices.Min(p)
	strongest := slices.Max(p)
	if weakest < 0 || strongest == 0 {
		return check.Value("the profile has powers from %v to %v, want none negative and not all zero", weakest, strongest)
	}
	return nil
}

// Spread returns the RMS delay spread in samples, or 0 for a profile that is not valid.
func (p Profile) Spread() float64 {
	if p.Validate() != nil || len(p) == 1 {
		return 0
	}
	delays := make([]float64, len(p))
	floats.Span(delays, 0, float64(len(p)-1))
	variance := stat.PopVariance(delays, p)
	return math.Sqrt(max(0, variance))
}

// CircularSpread is [Profile.Spread] for taps whose delays are circular, such as those from
// [TapsOf] for a response with the given number of tones. A path that comes a sample early is
// then in the last tap, and is still next to the first. It returns the least spread of any
// rotation, or 0 for a profile that is not valid or has more taps than there are tones.
func (p Profile) CircularSpread(tones int) float64 {
	if p.Validate() != nil || len(p) > tones || tones > check.MaxTones {
		return 0
	}
	moved := p.tightestRotation(tones)
	if moved == 0 {
		return p.Spread()
	}
	gap := make(Profile, tones-len(p))
	return slices.Concat(p[moved:], gap, p[:moved]).Spread()
}

// tightestRotation returns how many of the first taps must move a whole symbol later for the
// least spread. It moves them one by one, and keeps the first two moments of the delay up to date.
func (p Profile) tightestRotation(tones int) (moved int) {
	total := floats.Sum(p)
	var mean, meanSquare float64
	for delay, power := range p {
		share := power / total
		mean += share * float64(delay)
		meanSquare += share * float64(delay*delay)
	}
	const rounding = 1e-6 // in samples², where meanSquare reaches 7e7
	least := meanSquare - mean*mean
	for delay, power := range p {
		share := power / total
		later := delay + tones
		mean += share * float64(tones)
		meanSquare += share * float64(later*later-delay*delay)
		variance := meanSquare - mean*mean
		if variance < least-rounding {
			least = variance
			moved = delay + 1
		}
	}
	return moved
}

// Draw returns independent taps, each with the prior's covariance times its power.
// [channel.IID] gives Rayleigh fading.
func (p Profile) Draw(src rand.Source, prior *channel.Covariance) ([]*channel.Matrix, error) {
	antennas, users := prior.Dims()
	if err := check.First(p.Validate(), check.Response(len(p), antennas, users)); err != nil {
		return nil, err
	}
	taps := make([]*channel.Matrix, len(p))
	for delay, power := range p {
		h, err := prior.Draw(src, antennas, users)
		if err != nil {
			return nil, err
		}
		taps[delay], err = h.Weighted(slices.Repeat([]float64{power}, users))
		if err != nil {
			return nil, err
		}
	}
	return taps, nil
}
