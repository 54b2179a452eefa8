package ofdm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// Link is a wideband channel and its powers, as a receiver knows them.
type Link struct {
	Taps      []*channel.Matrix // the channel at each delay in samples; at most Tones of them
	Tones     int               // N, at most 4096; sizes with small prime factors are the fastest
	Used      []int             // the tones that carry symbols, from 0 to Tones-1; nil for all
	SignalVar float64           // σx² on each used tone, so the signal-to-noise ratio is for one tone
	NoiseVar  float64           // σn², the same for a sample and for a tone

	// Uncertainty is the covariance of the true Hₖ minus the known Hₖ, on each used tone. It
	// is nil for perfect knowledge.
	Uncertainty *channel.Covariance
}

// Validate checks each field, as every function that takes a link does. The frequency
// response may have 2²⁵ entries in all.
func (l Link) Validate() error {
	if err := check.First(check.Tones(l.Tones, l.Used), checkMatrices("Taps", l.Taps, l.Tones)); err != nil {
		return err
	}
	if len(l.Taps) > l.Tones {
		return check.Shape("there are %d Taps, want at most the %d %s", len(l.Taps), l.Tones, check.Name("Tones"))
	}
	return l.flat(l.Taps[0]).Validate()
}

// flat returns the flat link with the same powers and uncertainty, and the channel h.
func (l Link) flat(h *channel.Matrix) channel.Link {
	return channel.Link{H: h, SignalVar: l.SignalVar, NoiseVar: l.NoiseVar, Uncertainty: l.Uncertainty}
}

// checkMatrices requires at least one matrix, all of one size, and a frequency response over
// the given number of tones that fits in memory.
func checkMatrices(name string, matrices []*channel.Matrix, tones int) error {
	if len(matrices) == 0 {
		return check.Shape("%s is empty, want at least one matrix", name)
	}
	antennas, users := matrices[0].Dims()
	for i, m := range matrices {
		a, u := m.Dims()
		if a == 0 {
			return check.Value("%s[%d] is nil or a zero value; make it with a constructor", name, i)
		}
		if a != antennas || u != users {
			return check.Shape("%s[%d] is %dx%d, want %dx%d like the first", name, i, a, u, antennas, users)
		}
	}
	return check.Response(tones, antennas, users)
}

// Dims returns the size of each tap.
func (l Link) Dims() (antennas, users int) {
	if len(l.Taps) == 0 {
		return 0, 0
	}
	return l.Taps[0].Dims()
}

// Response returns Hₖ for every tone, used or not.
func (l Link) Response() ([]*channel.Matrix, error) {
	if err := l.Validate(); err != nil {
		return nil, err
	}
	return channelMatrices(band.Response(l.Taps, l.Tones))
}

// TapsOf returns the taps that have the given frequency response, with tone 0 first. There
// is a tap for each tone, but taps at the end are dropped if they are more than 120 dB under
// the strongest.
//
// Delays are circular: the last tap also stands for a sample before the first. A path between
// two samples, or an empty tone, leaks into every tap.
func TapsOf(response []*channel.Matrix) ([]*channel.Matrix, error) {
	tones := len(response)
	if err := check.First(checkMatrices("response", response, tones), check.Tones(tones, nil)); err != nil {
		return nil, err
	}
	taps := band.Transform(response, tones, dft.Inverse, 1/math.Sqrt(float64(tones)))
	const negligible = 1e-6 // -120 dB, above the rounding of a response that was stored as float32
	strongest, last := 0.0, 0
	for delay, tap := range taps {
		size := cmplxs.Norm(tap.RawCMatrix().Data, 2)
		strongest = max(strongest, size)
		if size > negligible*strongest {
			last = delay
		}
	}
	return channelMatrices(taps[:last+1])
}

func channelMatrices(list []*mat.CDense) ([]*channel.Matrix, error) {
	matrices := make([]*channel.Matrix, len(list))
	for i, m := range list {
		h, err := channel.New(m)
		if err != nil {
			return nil, err
		}
		matrices[i] = h
	}
	return matrices, nil
}

// RMS returns the root mean square of the real samples, as [channel.Link.RMS] does.
func (l Link) RMS() (float64, error) {
	response, err := l.Response()
	if err != nil {
		return 0, err
	}
	used := band.Used(l.Tones, l.Used)
	// A sample's power is the mean over the tones, of which the unused ones hold only noise.
	unusedShare := float64(l.Tones-len(used)) / float64(l.Tones)
	power := unusedShare * l.NoiseVar / 2
	for _, k := range used {
		rms, _ := l.flat(response[k]).RMS() // Response has validated the link.
		power += rms * rms / float64(l.Tones)
	}
	return math.Sqrt(power), nil
}

// Central returns a value for a link's Used: the given number of tones nearest to tone 0,
// from the lowest frequency up. The tone of a negative frequency f is tones+f.
func Central(tones, used int) ([]int, error) { return CentralWithout(tones, used, nil) }

// CentralWithout is [Central] among the tones that are not listed as empty. With tone 0
// empty, it gives the usual layout with a null at zero frequency.
func CentralWithout(tones, used int, empty []int) ([]int, error) {
	if err := check.First(check.Tones(tones, nil), check.AtLeast("used", used, 1)); err != nil {
		return nil, err
	}
	isEmpty := make([]bool, tones)
	for i, tone := range empty {
		if tone < 0 || tone >= tones {
			return nil, check.Value("empty[%d] is %d, want a tone from 0 to %d", i, tone, tones-1)
		}
		isEmpty[tone] = true
	}
	var list []int
	for i := 0; i < tones && len(list) < used; i++ {
		frequency := i / 2 // This goes 0, -1, 1, -2, 2 and so on.
		if i%2 == 1 {
			frequency = -(i + 1) / 2
		}
		tone := (frequency + tones) % tones
		if !isEmpty[tone] {
			list = append(list, tone)
		}
	}
	if len(list) < used {
		return nil, check.Value("used is %d, want at most the %d tones that can be used", used, len(list))
	}
	slices.SortFunc(list, func(a, b int) int { return band.Frequency(a, tones) - band.Frequency(b, tones) })
	return list, nil
}
