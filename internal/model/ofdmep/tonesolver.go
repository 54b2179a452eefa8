package ofdmep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// toneSolver is the tones' side of a [Symbol].
type toneSolver struct {
	*Tones
	streams int

	// These hold the streams of all groups, one group after another.
	symbols ep.Streams
	sites   ep.Evidence
	beliefs ep.Beliefs
	fresh   bool    // No round has moved the beliefs since the start.
	record  *record // nil unless a receiver learns from the symbol

	planes    dense.Matrix // the slopes of the evidence on each tone's signal, and then the signal's mean
	variances []float64    // of the signal, by sample and summed over the tones

	// The rest is for the group in hand. Each Vector is by sample.
	sources          ep.Sources
	weighted         lanes.Matrix // work space, in the shape of F
	groupErrors      lanes.Vector // its errorVars
	kept             lanes.Vector // the share of the evidence that the channel's error leaves
	evidence         ep.Evidence  // on Fx, which is that share of the evidence on the signal
	signal, variance lanes.Vector
}

// newSolver returns the work space for one symbol, whose streams take the levels of the axis. The memory is from s.
func (t *Tones) newSolver(s *dense.Scratch, axis *pam.Axis) toneSolver {
	w := t.width
	samples, streams := t.gains[0].Rows, t.gains[0].Cols
	all := len(t.gains) * streams
	symbols := ep.NewStreams(s, w, axis, all)
	return toneSolver{
		Tones:     t,
		streams:   streams,
		symbols:   symbols,
		sites:     ep.NewEvidence(s, w, all),
		beliefs:   symbols.NewBeliefs(s),
		planes:    s.Matrix(2*t.tones, samples/2),
		variances: s.Vector(samples),
		sources:   ep.NewSources(s, w, streams),
		weighted:  w.Matrix(s, samples, streams),
		kept:      w.Vector(s, samples),
		evidence:  ep.NewEvidence(s, w, samples),
		signal:    w.Vector(s, samples),
		variance:  w.Vector(s, samples),
	}
}

// start begins the rounds afresh, from the moments of the streams' priors.
func (t *toneSolver) start() {
	t.symbols.FirstSites(&t.sites)
	t.fresh = true
}

// takeTurn revises the streams under the outputs' evidence, and returns the least
// [pam.Axis.Margin] of any stream's belief.
func (t *toneSolver) takeTurn(s *dense.Scratch, evidence *SignalEvidence) (margin float64) {
	defer s.Rewind(s.Mark())
	w := t.width
	copy(t.planes.Data, evidence.Slopes.Data)
	t.forward.Apply(s, t.planes)
	if t.record != nil {
		copy(t.record.evidence.Slopes.Data, t.planes.Data)
		copy(t.record.evidence.Precisions, evidence.Precisions)
	}

	variances := w.NewTally(s, len(t.variances))
	margin = math.Inf(1)
	for group := range t.gains {
		first, count := w.Group(group, len(t.used))
		used := t.used[first:][:count]
		t.loadEvidence(used, evidence.Precisions)
		t.detectGroup(s, group)
		t.storeSignal(used)
		variances.Add(t.variance, count)
		for lane := range count {
			margin = min(margin, t.beliefs.Margin(lane))
		}
	}
	for _, k := range t.unused {
		clear(t.planes.Row(k))
		clear(t.planes.Row(t.tones + k))
	}
	copy(t.variances, variances.Sums())
	t.fresh = false
	return margin
}

// imaginary returns the imaginary parts of a Vector by sample, sharing the data.
func (t *toneSolver) imaginary(v lanes.Vector) lanes.Vector {
	antennas := t.planes.Cols
	return t.width.Part(v, antennas, antennas)
}

// loadEvidence puts the evidence on each of some tones in a lane. Its slopes are in the planes, and its
// precisions are given by antenna.
func (t *toneSolver) loadEvidence(tones []int, precisions []float64) {
	w := t.width
	for lane, k := range tones {
		w.Put(t.evidence.Slopes, lane, t.planes.Row(k))
		w.Put(t.imaginary(t.evidence.Slopes), lane, t.planes.Row(t.tones+k))
	}
	w.Fill(t.evidence.Precisions, precisions)
	w.Fill(t.imaginary(t.evidence.Precisions), precisions)
}

// storeSignal copies the mean signal of each of those tones from its lane to the planes.
func (t *toneSolver) storeSignal(tones []int) {
	for lane, k := range tones {
		t.width.Get(t.planes.Row(k), t.signal, lane)
		t.width.Get(t.planes.Row(t.tones+k), t.imaginary(t.signal), lane)
	}
}

// allowForErrorsLane turns the precisions of the evidence on the signal into those of the evidence on Fx.
//
//lanes:kernel
func (t *toneSolver) allowForErrorsLane() {
	for i, precision := range t.evidence.Precisions {
		t.kept[i] = 1 / (1 + precision*t.groupErrors[i])
		t.evidence.Precisions[i] = t.kept[i] * precision
	}
}

// detectGroup revises the symbols of a group of tones, and sets the mean and variance of their signal.
func (t *toneSolver) detectGroup(s *dense.Scratch, group int) {
	w := t.width
	f := &t.gains[group]
	first := group * t.streams
	symbols := t.symbols.Part(first, t.streams)
	sites := t.sites.Part(w, first, t.streams)
	beliefs := t.beliefs.Part(first, t.streams, t.fresh)

	t.groupErrors = t.errorVars[group]
	t.allowForErrors(w)
	multiply(w, t.evidence.Slopes, t.kept)
	g := t.sources.Condition(s, &sites, &t.evidence, f, &t.weighted)
	g.Revise(&symbols)
	g.Believe(&beliefs, &symbols)
	if t.record != nil {
		t.record.means[group].Copy(g.Mean)
		t.record.covariances[group].Copy(&g.Cov)
	}

	f.MulVec(t.signal, g.Mean)
	t.weighted.Mul(f, &g.Cov)
	t.addErrors(w, f)
}

//lanes:kernel
func multiplyLane(v, factors lanes.Vector) {
	for i, factor := range factors {
		v[i] *= factor
	}
}

// addErrorsLane turns the mean of Fx into that of the signal Fx + e, and sets its variance. It takes
// F·Cov in weighted. An error of the variance γ has, given x, the mean γ·(slope - precision·Fx) and the
// variance γ·kept.
//
//lanes:kernel
func (t *toneSolver) addErrorsLane(f *lanes.Matrix) {
	for i, kept := range t.kept {
		gamma := t.groupErrors[i]
		t.signal[i] = kept*t.signal[i] + gamma*t.evidence.Slopes[i]
		t.variance[i] = kept * (kept*lanes.Dot(t.weighted.Row(i), f.Row(i)) + gamma)
	}
}

// reply sends the outputs what takeTurn has found of the signals under their message. It moves by a step, from 0 to 1.
func (t *toneSolver) reply(s *dense.Scratch, turn *Turn, step float64) {
	defer s.Rewind(s.Mark())
	t.inverse.Apply(s, t.planes)
	turn.Reply(s, t.planes, meansByAntenna(s, t.variances, t.tones), step)
}
