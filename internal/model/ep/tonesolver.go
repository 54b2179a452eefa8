package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// ToneSolver is the work space for the tones of one symbol. Set any priors and call Start. Then take
// turns with the Series: Detect takes its Evidence, and Signals returns the arguments of its UpdatePrior.
type ToneSolver struct {
	*Tones
	streams int

	// These hold the streams of all groups, one group after another.
	symbols Streams
	sites   Evidence
	beliefs Evidence
	llrs    LLRs
	early   LLRs        // for [LLRs.MixWithEarly]
	step    float64     // of the beliefs
	record  *toneRecord // nil unless Record has been called

	planes    dense.Matrix // the slopes of the evidence on each tone's signal, and then the signal's mean
	variances []float64    // of the signal, by sample and summed over the tones

	// The rest is for the group in hand. Each Vector is by sample.
	sources          Sources
	weighted         lanes.Matrix // work space, in the shape of F
	groupErrors      lanes.Vector // its errorVars
	kept             lanes.Vector // the share of the evidence that the channel's error leaves
	evidence         Evidence     // on Fx, which is that share of the evidence on the signal
	signal, variance lanes.Vector
	steps, margins   lanes.Vector // one for each lane
}

// NewSolver returns the work space for one symbol, whose streams take the levels of the axis. The memory is from s.
func (t *Tones) NewSolver(s *dense.Scratch, axis *pam.Axis) ToneSolver {
	w := t.width
	samples, streams := t.gains[0].Rows, t.gains[0].Cols
	all := len(t.gains) * streams
	return ToneSolver{
		Tones:     t,
		streams:   streams,
		symbols:   NewStreams(s, w, axis, all),
		sites:     NewEvidence(s, w, all),
		beliefs:   NewEvidence(s, w, all),
		planes:    s.Matrix(2*t.tones, samples/2),
		variances: s.Vector(samples),
		sources:   NewSources(s, w, streams),
		weighted:  w.Matrix(s, samples, streams),
		kept:      w.Vector(s, samples),
		evidence:  NewEvidence(s, w, samples),
		signal:    w.Vector(s, samples),
		variance:  w.Vector(s, samples),
		steps:     w.Vector(s, 1),
		margins:   w.Vector(s, 1),
	}
}

// locateStream returns the lane of a stream on one of the used tones, and its number among the streams of all groups.
func (t *ToneSolver) locateStream(place, stream int) (lane, number int) {
	group, lane := t.locate(place)
	return lane, group*t.streams + stream
}

// SetPrior gives a stream on one of the used tones the prior of its bits.
func (t *ToneSolver) SetPrior(place, stream int, prior pam.Prior) {
	lane, number := t.locateStream(place, stream)
	t.symbols.SetPrior(lane, number, prior)
}

// KeepEarly saves the LLRs as they stand, in memory from s. Finish then applies [LLRs.MixWithEarly] with them.
func (t *ToneSolver) KeepEarly(s *dense.Scratch) { t.early = t.symbols.LLRs(s, &t.beliefs) }

// Finish works out the LLRs that the beliefs give, in memory from s.
func (t *ToneSolver) Finish(s *dense.Scratch) {
	t.llrs = t.symbols.LLRs(s, &t.beliefs)
	t.llrs.MixWithEarly(&t.early)
}

// Belief returns the evidence on a stream of one of the used tones, from all but its own prior.
func (t *ToneSolver) Belief(place, stream int) pam.Evidence {
	lane, number := t.locateStream(place, stream)
	return t.beliefs.inLane(t.width, number, lane)
}

// LLRs sets dst to the LLRs of a stream on one of the used tones, after Finish.
func (t *ToneSolver) LLRs(dst []float64, place, stream int) {
	lane, number := t.locateStream(place, stream)
	t.llrs.Get(dst, lane, number)
}

// Start begins the rounds afresh, from the moments of the streams' priors.
func (t *ToneSolver) Start() {
	t.symbols.FirstSites(&t.sites)
	t.step = 1
	t.early = LLRs{}
}

// Detect is the tones' turn. It revises the streams under the outputs' evidence, and returns the least
// [pam.Axis.Margin] of any stream's belief.
func (t *ToneSolver) Detect(s *dense.Scratch, evidence *SignalEvidence) (margin float64) {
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
			margin = min(margin, w.At(t.margins, 0, lane))
		}
	}
	for _, k := range t.unused {
		clear(t.planes.Row(k))
		clear(t.planes.Row(t.tones + k))
	}
	copy(t.variances, variances.Sums())
	t.step = beliefStep
	return margin
}

// imaginary returns the imaginary parts of a Vector by sample, sharing the data.
func (t *ToneSolver) imaginary(v lanes.Vector) lanes.Vector {
	antennas := t.planes.Cols
	return t.width.Part(v, antennas, antennas)
}

// loadEvidence puts the evidence on each of some tones in a lane. Its slopes are in the planes, and its
// precisions are given by antenna.
func (t *ToneSolver) loadEvidence(tones []int, precisions []float64) {
	w := t.width
	for lane, k := range tones {
		w.Put(t.evidence.Slopes, lane, t.planes.Row(k))
		w.Put(t.imaginary(t.evidence.Slopes), lane, t.planes.Row(t.tones+k))
	}
	w.Fill(t.evidence.Precisions, precisions)
	w.Fill(t.imaginary(t.evidence.Precisions), precisions)
}

// storeSignal copies the mean signal of each of those tones from its lane to the planes.
func (t *ToneSolver) storeSignal(tones []int) {
	for lane, k := range tones {
		t.width.Get(t.planes.Row(k), t.signal, lane)
		t.width.Get(t.planes.Row(t.tones+k), t.imaginary(t.signal), lane)
	}
}

// allowForErrorsLane turns the precisions of the evidence on the signal into those of the evidence on Fx.
//
//lanes:kernel
func (t *ToneSolver) allowForErrorsLane() {
	for i, precision := range t.evidence.Precisions {
		t.kept[i] = 1 / (1 + precision*t.groupErrors[i])
		t.evidence.Precisions[i] = t.kept[i] * precision
	}
}

// detectGroup revises the symbols of a group of tones, and sets the mean and variance of their signal.
func (t *ToneSolver) detectGroup(s *dense.Scratch, group int) {
	w := t.width
	f := &t.gains[group]
	g := &t.sources
	first := group * t.streams
	symbols := t.symbols.part(first, t.streams)
	sites := t.sites.part(w, first, t.streams)
	beliefs := Beliefs{Evidence: t.beliefs.part(w, first, t.streams), width: w, steps: t.steps, margins: t.margins}
	w.Set(t.steps, t.step)

	t.groupErrors = t.errorVars[group]
	t.allowForErrors(w)
	multiply(w, t.evidence.Slopes, t.kept)
	t.weighted.ScaleRows(f, t.evidence.Precisions)
	g.Precision.MulTUpper(f, &t.weighted)
	g.Slope.Clear()
	w.AddMulVecT(g.Slope, f, t.evidence.Slopes)
	g.Combine(s, &sites, nil)

	symbols.Update(g, &sites)
	symbols.Believe(&beliefs, g, &sites)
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
func (t *ToneSolver) addErrorsLane(f *lanes.Matrix) {
	for i, kept := range t.kept {
		gamma := t.groupErrors[i]
		t.signal[i] = kept*t.signal[i] + gamma*t.evidence.Slopes[i]
		t.variance[i] = kept * (kept*lanes.Dot(t.weighted.Row(i), f.Row(i)) + gamma)
	}
}

// Signals returns the mean of the signal at each time after Detect, and each antenna's mean variance.
// They last until the next Detect, or as long as the memory from s.
func (t *ToneSolver) Signals(s *dense.Scratch) (mean dense.Matrix, variance []float64) {
	t.inverse.Apply(s, t.planes)
	return t.planes, meansByAntenna(s, t.variances, t.tones)
}
