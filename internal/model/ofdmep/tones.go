package ofdmep

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Tones is the model that ties together the times of a [Series] that is an OFDM symbol. On each used
// tone the signal is Fx + e, for streams x and an independent channel error e. Its lanes are tones.
// Once its tones are set, it may be shared between goroutines.
type Tones struct {
	width            lanes.Width
	tones            int
	used, unused     []int
	gains            []lanes.Matrix // F, for each group of used tones
	errorVars        []lanes.Vector // of e by sample, for each such group
	forward, inverse *dft.Transform
}

// Sizes is the sizes of a wideband link.
type Sizes struct {
	Antennas, Users, Tones int
	Used                   []int // every used tone, even if all are used
}

// NewTones returns the model of a link, on whose tones nothing arrives yet. The power is the
// strongest signal's, over the noise's.
//
// The width is fixed here, before any priors are known, so priors do not move the tones to float64 as they do flat EP.
// At 16x4 with 64 tones, 16-QAM and three turbo passes, float64 changed the coded errors by under 3% from 0 to 4 dB.
func NewTones(sizes Sizes, power float64) *Tones {
	samples, streams := 2*sizes.Antennas, 2*sizes.Users
	tones, used := sizes.Tones, sizes.Used
	t := &Tones{
		width:   ep.Workload{Sources: streams, Power: power}.Width(samples),
		tones:   tones,
		used:    used,
		unused:  unusedTones(tones, used),
		forward: dft.New(tones, dft.Forward),
		inverse: dft.New(tones, dft.Inverse),
	}
	for range t.width.Groups(len(used)) {
		t.gains = append(t.gains, t.width.Matrix(nil, samples, streams))
		t.errorVars = append(t.errorVars, t.width.Vector(nil, samples))
	}
	return t
}

func unusedTones(tones int, used []int) (unused []int) {
	isUsed := make([]bool, tones)
	for _, k := range used {
		isUsed[k] = true
	}
	for k := range tones {
		if !isUsed[k] {
			unused = append(unused, k)
		}
	}
	return unused
}

// locate returns the group and the lane of the tone at a place among the used ones.
func (t *Tones) locate(place int) (group, lane int) {
	return place / int(t.width), place % int(t.width)
}

// SetTone sets F and the variances of e, for the tone at a place among the used ones.
func (t *Tones) SetTone(place int, f dense.Matrix, errorVars []float64) {
	group, lane := t.locate(place)
	t.gains[group].Put(lane, f)
	t.width.Put(t.errorVars[group], lane, errorVars)
}

// powers returns the variance of a real sample of each antenna's signal for streams of unit variance, in
// memory from s.
func (t *Tones) powers(s *dense.Scratch) []float64 {
	w := t.width
	samples := t.gains[0].Rows
	tally := w.NewTally(s, samples)
	powers := w.Vector(s, samples)
	for group := range t.gains {
		_, count := w.Group(group, len(t.used))
		findPowers(w, powers, &t.gains[group], t.errorVars[group])
		tally.Add(powers, count)
	}
	return meansByAntenna(s, tally.Sums(), t.tones)
}

//lanes:kernel
func findPowersLane(dst lanes.Vector, f *lanes.Matrix, errorVars lanes.Vector) {
	for i, errorVar := range errorVars {
		dst[i] = lanes.Dot(f.Row(i), f.Row(i)) + errorVar
	}
}
