package ep

import (
	"math/cmplx"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// tonePosterior is what a [ToneSolver] has found on one tone, in complex numbers.
type tonePosterior struct {
	means      []complex128 // of the users' symbols
	covariance []complex128 // users × users

	// The outputs' evidence on each antenna's signal. Each precision is for the real part alone.
	slopes     []complex128
	precisions []float64
}

func newTonePosterior(antennas, users int) tonePosterior {
	return tonePosterior{
		means:      make([]complex128, users),
		covariance: make([]complex128, users*users),
		slopes:     make([]complex128, antennas),
	}
}

// toneRecord is what a solver keeps of its last Detect, for a receiver that learns from it.
type toneRecord struct {
	evidence    SignalEvidence // by tone, and not by time
	means       []lanes.Vector
	covariances []lanes.Matrix // both by group
}

// Record has the solver keep what each Detect finds, in memory from s.
func (t *ToneSolver) Record(s *dense.Scratch) {
	evidence := SignalEvidence{Slopes: s.Matrix(t.planes.Rows, t.planes.Cols), Precisions: s.Vector(t.planes.Cols)}
	t.record = &toneRecord{evidence: evidence}
	for range t.gains {
		t.record.means = append(t.record.means, t.width.Vector(s, t.streams))
		t.record.covariances = append(t.record.covariances, t.width.Matrix(s, t.streams, t.streams))
	}
}

// posterior sets dst from the record of the tone at a place. Each user's streams are multiplied by its gain.
func (t *ToneSolver) posterior(dst *tonePosterior, place int, gains []complex128) {
	w := t.width
	users := len(gains)
	group, lane := t.locate(place)
	means := t.record.means[group]
	covariance := &t.record.covariances[group]
	at := func(i, j int) float64 { return w.At(covariance.Row(i), j, lane) }
	for u, gain := range gains {
		dst.means[u] = gain * complex(w.At(means, u, lane), w.At(means, users+u, lane))
		for v, other := range gains {
			re := at(u, v) + at(users+u, users+v)
			im := at(users+u, v) - at(u, users+v)
			dst.covariance[u*users+v] = gain * complex(re, im) * cmplx.Conj(other)
		}
	}
	evidence := &t.record.evidence
	k := t.used[place]
	for a := range dst.slopes {
		dst.slopes[a] = complex(evidence.Slopes.At(k, a), evidence.Slopes.At(t.tones+k, a))
	}
	dst.precisions = evidence.Precisions
}
