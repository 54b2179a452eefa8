package ofdmep

import (
	"math/cmplx"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// TonePosterior is what a visit has found on one tone, in complex numbers.
type TonePosterior struct {
	Means      []complex128 // of the users' symbols
	Covariance []complex128 // users × users

	// The outputs' evidence on each antenna's signal. Each precision is for the real part alone.
	Slopes     []complex128
	Precisions []float64
}

// NewTonePosterior returns room for one tone.
func NewTonePosterior(antennas, users int) TonePosterior {
	return TonePosterior{
		Means:      make([]complex128, users),
		Covariance: make([]complex128, users*users),
		Slopes:     make([]complex128, antennas),
	}
}

// record is what the tones keep of their last turn, for a receiver that learns from it.
type record struct {
	evidence    SignalEvidence // by tone, and not by time
	means       []lanes.Vector
	covariances []lanes.Matrix // both by group
}

// newRecord returns room for a record, in memory from s.
func (t *toneSolver) newRecord(s *dense.Scratch) *record {
	r := &record{
		evidence:    SignalEvidence{Slopes: s.Matrix(t.planes.Rows, t.planes.Cols), Precisions: s.Vector(t.planes.Cols)},
		means:       make([]lanes.Vector, len(t.gains)),
		covariances: make([]lanes.Matrix, len(t.gains)),
	}
	for group := range t.gains {
		r.means[group] = t.width.Vector(s, t.streams)
		r.covariances[group] = t.width.Matrix(s, t.streams, t.streams)
	}
	return r
}

// Visit is what some rounds on a symbol have found. It lasts until the symbol's next rounds.
type Visit struct{ tones *toneSolver }

// Posterior sets dst for the tone at a place among the used ones. Each user's streams are multiplied by its gain.
func (found Visit) Posterior(dst *TonePosterior, place int, gains []complex128) {
	t := found.tones
	w := t.width
	users := len(gains)
	group, lane := t.locate(place)
	means := t.record.means[group]
	covariance := &t.record.covariances[group]
	at := func(i, j int) float64 { return w.At(covariance.Row(i), j, lane) }
	for u, gain := range gains {
		dst.Means[u] = gain * complex(w.At(means, u, lane), w.At(means, users+u, lane))
		for v, other := range gains {
			re := at(u, v) + at(users+u, users+v)
			im := at(users+u, v) - at(u, users+v)
			dst.Covariance[u*users+v] = gain * complex(re, im) * cmplx.Conj(other)
		}
	}
	evidence := &t.record.evidence
	k := t.used[place]
	for a := range dst.Slopes {
		dst.Slopes[a] = complex(evidence.Slopes.At(k, a), evidence.Slopes.At(t.tones+k, a))
	}
	dst.Precisions = evidence.Precisions
}
