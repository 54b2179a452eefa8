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
	Taps      []*channel.Matrix // by delay in samples; at most Tones of them
	Tones     int               // at most 4096; sizes with small prime factors are the fastest
	Used      []int             // tones from 0 to Tones-1; nil is all
	SignalVar float64           // on each used tone, so the SNR is for one tone
	NoiseVar  float64

	// Uncertainty is the covariance of the true Hₖ minus the known, on each used tone; nil
	// for perfect knowledge.
	Uncertainty *channel.Covariance
}

// Validate checks each field, as every function that takes a link does. The frequency
// response may have 2²⁵ entries in all.
func (l Link) Validate() error {
	if err := check.First(check.Tones(l.Tones, l.Used), sameSize("Taps", l.Taps, l.Tones)); err != nil {
		return err
	}
	if len(l.Taps) > l.Tones {
		return check.Shape("there are %d Taps, want at most the %d Tones", len(l.Taps), l.Tones)
	}
	return l.flat(l.Taps[0]).Validate()
}

func (l Link) flat(h *channel.Matrix) channel.Link {
	return channel.Link{H: h, SignalVar: l.SignalVar, NoiseVar: l.NoiseVar, Uncertainty: l.Uncertainty}
}

func sameSize(name string, matrices []*channel.Matrix, tones int) error {
	if len(matrices) == 0 {
		return check.Shape("%s is empty, want at least one matrix", name)
	}
	antennas, users := matrices[0].Dims()
	for i, m := range matrices {
		if a, u := m.Dims(); a == 0 {
			return check.Value("%s[%d] is nil or a zero value; make it with a constructor", name, i)
		} else if a != antennas || u != users {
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
	return matrices(band.Response(l.Taps, l.Tones))
}

// TapsOf returns the taps that have the given frequency response, with tone 0 first. There
// are as many as tones, less those at the end that are over 120 dB under the strongest.
//
// Delays are circular: the last tap also stands for a sample before the first. A path between
// two samples, or an empty tone, leaks into every tap.
func TapsOf(response []*channel.Matrix) ([]*channel.Matrix, error) {
	tones := len(response)
	if err := check.First(sameSize("response", response, tones), check.Tones(tones, nil)); err != nil {
		return nil, err
	}
	taps, strongest, last := band.Transform(response, tones, dft.Inverse, 1/math.Sqrt(float64(tones))), 0.0, 0
	for delay, tap := range taps {
		size := cmplxs.Norm(tap.RawCMatrix().Data, 2)
		strongest = max(strongest, size)
		if size > 1e-6*strongest {
			last = delay
		}
	}
	return matrices(taps[:last+1])
}

func matrices(list []*mat.CDense) (result []*channel.Matrix, err error) {
	result = make([]*channel.Matrix, len(list))
	for i, m := range list {
		if result[i], err = channel.New(m); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// RMS returns the root mean square of the real samples, as [channel.Link.RMS] does.
func (l Link) RMS() (float64, error) {
	response, err := l.Response()
	if err != nil {
		return 0, err
	}
	used := band.Used(l.Tones, l.Used)
	sum := float64(l.Tones-len(used)) / float64(l.Tones) * l.NoiseVar / 2
	for _, k := range used {
		rms, _ := l.flat(response[k]).RMS() // which is valid
		sum += rms * rms / float64(l.Tones)
	}
	return math.Sqrt(sum), nil
}

// Central returns so many tones about tone 0, from the lowest frequency up, for a link's Used.
func Central(tones, used int) ([]int, error) { return CentralWithout(tones, used, nil) }

// CentralWithout is [Central] among the tones that are not listed as empty. With tone 0
// empty, it gives the usual layout with a null at DC.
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
		if tone := (frequency + tones) % tones; !isEmpty[tone] {
			list = append(list, tone)
		}
	}
	if len(list) < used {
		return nil, check.Value("used is %d, want at most the %d tones that can be used", used, len(list))
	}
	slices.SortFunc(list, func(a, b int) int { return band.Frequency(a, tones) - band.Frequency(b, tones) })
	return list, nil
}
