package ofdm

import (
	"embed"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Profile is the mean power of each tap, by delay in samples. Those of this package add up
// to 1, so that each tone's channel has entries of unit power.
type Profile []float64

// Uniform returns so many taps of equal power.
func Uniform(taps int) (Profile, error) {
	if err := check.Count("taps", taps, check.MaxTones); err != nil {
		return nil, err
	}
	return slices.Repeat(Profile{1 / float64(taps)}, taps), nil
}

// Shape is how power falls with delay.
type Shape int

// Exponential falls as exp(-delay/spread), for 40 dB. The others are the tapped delay lines
// without a line of sight, from 3GPP TR 38.901, Tables 7.7.2-1 to 7.7.2-3.
const (
	Exponential Shape = iota
	TDLA
	TDLB
	TDLC
)

// String returns the shape's name, such as "tdl-a".
func (s Shape) String() string {
	return check.EnumName("ofdm.Shape", s, "exponential", "tdl-a", "tdl-b", "tdl-c")
}

// A line of a table has a path's delay, in delay spreads, and its power in dB.
//
//go:embed tdl-*.csv
var tables embed.FS

// NewProfile returns a shape at an RMS delay spread in seconds, for so many tones at a
// spacing in hertz. A sample then lasts 1/(tones·spacing), and each path counts at its
// nearest. So a spread well under one sample gives a flat channel.
func NewProfile(shape Shape, delaySpread float64, tones int, spacing float64) (Profile, error) {
	if err := check.First(check.NonNegative("delaySpread", delaySpread), check.Tones(tones, nil), check.Positive("spacing", spacing)); err != nil {
		return nil, err
	}
	if shape < Exponential || shape > TDLC {
		return nil, check.Value("shape is %v, want one of the constants", shape)
	}
	spread, p := delaySpread*spacing*float64(tones), make(Profile, tones)
	delays, powers := shape.paths(min(spread, float64(tones)))
	taps := math.Round(slices.Max(delays)) + 1
	if taps > float64(tones) {
		return nil, check.Value("%v at a delay spread of %.3g s outlasts a symbol of %.3g s; are the units seconds and hertz?", shape, delaySpread, 1/spacing)
	}
	for i, delay := range delays {
		p[int(math.Round(delay))] += powers[i]
	}
	floats.Scale(1/floats.Sum(p), p)
	return slices.Clone(p[:int(taps)]), nil
}

// paths returns their delays and powers, for a spread in samples.
func (s Shape) paths(spread float64) (delays, powers []float64) {
	if s == Exponential { // each sample gets the power that is nearest to it
		for delay, left := 0.0, 1.0; left > 1e-4; delay++ {
			after := math.Exp(-(delay + 0.5) / math.Abs(spread))
			delays = append(delays, delay)
			powers = append(powers, left-after)
			left = after
		}
		return delays, powers
	}
	table, _ := tables.ReadFile(s.String() + ".csv") // the tests read each
	for _, line := range strings.Fields(string(table))[1:] {
		var delay, dB float64
		_, _ = fmt.Sscanf(line, "%g,%g", &delay, &dB)
		delays, powers = append(delays, delay*spread), append(powers, math.Pow(10, dB/10))
	}
	return delays, powers
}

// Validate requires 1 to 4096 powers, none negative and not all zero.
func (p Profile) Validate() error {
	err := check.First(check.Count("the number of taps in the profile", len(p), check.MaxTones), check.Finite("profile", p))
	if err == nil && (slices.Min(p) < 0 || slices.Max(p) == 0) {
		return check.Value("the profile has powers from %v to %v, want none negative and not all zero", slices.Min(p), slices.Max(p))
	}
	return err
}

// Spread returns the RMS delay spread in samples, or 0 for a profile that is not valid.
func (p Profile) Spread() float64 {
	if p.Validate() != nil || len(p) == 1 {
		return 0
	}
	return math.Sqrt(max(0, stat.PopVariance(floats.Span(make([]float64, len(p)), 0, float64(len(p)-1)), p)))
}

// CircularSpread is [Profile.Spread] for the taps of a response of so many tones, whose delays
// are circular. A path that comes a sample early is then in the last tap, and is still next to
// the first. It returns the least spread of any rotation, or 0 if the profile does not fit.
func (p Profile) CircularSpread(tones int) float64 {
	if p.Validate() != nil || len(p) > tones || tones > check.MaxTones {
		return 0
	}
	// Find how many of the first taps are best moved a whole symbol later, from running moments.
	total := floats.Sum(p)
	var mean, square float64
	for delay, power := range p {
		mean += power / total * float64(delay)
		square += power / total * float64(delay*delay)
	}
	const rounding = 1e-6 // in samples²
	least, moved := square-mean*mean, 0
	for delay, power := range p {
		later := delay + tones
		mean += power / total * float64(tones)
		square += power / total * float64(later*later-delay*delay)
		if variance := square - mean*mean; variance < least-rounding {
			least, moved = variance, delay+1
		}
	}
	if moved == 0 {
		return p.Spread()
	}
	return slices.Concat(p[moved:], make(Profile, tones-len(p)), p[:moved]).Spread()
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
		if err == nil {
			taps[delay], err = h.Weighted(slices.Repeat([]float64{power}, users))
		}
		if err != nil {
			return nil, err
		}
	}
	return taps, nil
}
