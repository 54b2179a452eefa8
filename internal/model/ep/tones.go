package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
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

// NewTones returns the model of a link, on whose tones nothing arrives yet. The power is the
// strongest signal's, over the noise's.
func NewTones(sizes TapSizes, power float64) *Tones {
	samples, streams := 2*sizes.Antennas, 2*sizes.Users
	tones, used := sizes.Tones, sizes.Used
	t := &Tones{
		width:   Workload{Sources: streams, Power: power}.width(samples),
		tones:   tones,
		used:    used,
		forward: dft.New(tones, dft.Forward),
		inverse: dft.New(tones, dft.Inverse),
	}
	isUsed := make([]bool, tones)
	for _, k := range used {
		isUsed[k] = true
	}
	for k := range tones {
		if !isUsed[k] {
			t.unused = append(t.unused, k)
		}
	}
	for range t.width.Groups(len(used)) {
		t.gains = append(t.gains, t.width.Matrix(nil, samples, streams))
		t.errorVars = append(t.errorVars, t.width.Vector(nil, samples))
	}
	return t
}

// SetTone sets F and the variances of e, for the tone at a place among the used ones.
func (t *Tones) SetTone(place int, f dense.Matrix, errorVars []float64) {
	group, lane := place/int(t.width), place%int(t.width)
	t.gains[group].Put(lane, f)
	t.width.Put(t.errorVars[group], lane, errorVars)
}

// Powers returns the variance of a real sample of each antenna's signal for streams of unit variance, in
// memory from s.
func (t *Tones) Powers(s *dense.Scratch) []float64 {
	w, samples := t.width, t.gains[0].Rows
	tally, powers := w.NewTally(s, samples), w.Vector(s, samples)
	for group := range t.gains {
		_, count := w.Group(group, len(t.used))
		findPowers(w, powers, &t.gains[group], t.errorVars[group])
		tally.Add(powers, count)
	}
	return t.byAntenna(s, tally.Sums())
}

//lanes:kernel
func findPowersLane(dst lanes.Vector, f *lanes.Matrix, errorVars lanes.Vector) {
	for i, errorVar := range errorVars {
		dst[i] = lanes.Dot(f.Row(i), f.Row(i)) + errorVar
	}
}

// byAntenna turns each sample's sum over the tones into the mean of each antenna's, in memory from s.
func (t *Tones) byAntenna(s *dense.Scratch, sums []float64) []float64 {
	means := s.Vector(len(sums) / 2)
	for a := range means {
		means[a] = (sums[a] + sums[len(means)+a]) / float64(2*t.tones)
	}
	return means
}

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
	record  *toneRecord // nil unless it is asked for

	planes    dense.Matrix // the slopes of the evidence on each tone's signal, and then the signal's mean
	variances []float64    // of the signal, by sample and summed over the tones

	// The rest is for the group in hand. Each Vector is by sample.
	sources          Sources
	weighted         lanes.Matrix // the shape of F
	groupErrors      lanes.Vector // its errorVars
	kept             lanes.Vector // the share of the evidence that the channel's error leaves
	evidence         Evidence     // on Fx, which is that share of the evidence on the signal
	signal, variance lanes.Vector
	steps, margins   lanes.Vector // one for each lane
}

// NewSolver returns one in memory from s.
func (t *Tones) NewSolver(s *dense.Scratch, axis *pam.Axis) ToneSolver {
	w, samples, streams := t.width, t.gains[0].Rows, t.gains[0].Cols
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

// place returns the lane of a stream on one of the used tones, and its number among the streams of all groups.
func (t *ToneSolver) place(tone, stream int) (lane, number int) {
	return tone % int(t.width), tone/int(t.width)*t.streams + stream
}

// SetPrior gives a stream on one of the used tones the prior of its bits.
func (t *ToneSolver) SetPrior(tone, stream int, prior pam.Prior) {
	lane, number := t.place(tone, stream)
	t.symbols.SetPrior(lane, number, prior)
}

// KeepEarly keeps the LLRs as they stand for Finish to doubt the last ones by, in memory from s.
func (t *ToneSolver) KeepEarly(s *dense.Scratch) { t.early = t.symbols.LLRs(s, &t.beliefs) }

// Finish works out the LLRs that the beliefs give, in memory from s.
func (t *ToneSolver) Finish(s *dense.Scratch) {
	t.llrs = t.symbols.LLRs(s, &t.beliefs)
	t.llrs.MixWithEarly(&t.early)
}

// Belief returns the evidence on a stream of one of the used tones, from all but its own prior.
func (t *ToneSolver) Belief(tone, stream int) pam.Evidence {
	lane, number := t.place(tone, stream)
	return pam.Evidence{Slope: t.width.At(t.beliefs.Slopes, number, lane), Precision: t.width.At(t.beliefs.Precisions, number, lane)}
}

// LLRs sets dst to those of a stream on one of the used tones, after Finish.
func (t *ToneSolver) LLRs(dst []float64, tone, stream int) {
	lane, number := t.place(tone, stream)
	t.llrs.Get(dst, lane, number)
}

// Start takes up the priors.
func (t *ToneSolver) Start() {
	t.symbols.FirstSites(&t.sites)
	t.step = 1
	t.early = LLRs{}
}

// Detect is the tones' turn. It returns the least margin of any belief.
func (t *ToneSolver) Detect(s *dense.Scratch, evidence *SignalEvidence) (margin float64) {
	defer s.Rewind(s.Mark())
	w, antennas := t.width, t.planes.Cols
	copy(t.planes.Data, evidence.Slopes.Data)
	t.forward.Apply(s, t.planes)
	if t.record != nil {
		copy(t.record.evidence.Slopes.Data, t.planes.Data)
		copy(t.record.evidence.Precisions, evidence.Precisions)
	}

	tally := w.NewTally(s, 2*antennas)
	margin = math.Inf(1)
	for group := range t.gains {
		first, count := w.Group(group, len(t.used))
		used := t.used[first:][:count]
		for lane, k := range used {
			w.Put(t.evidence.Slopes, lane, t.planes.Row(k))
			w.Put(w.Part(t.evidence.Slopes, antennas, antennas), lane, t.planes.Row(t.tones+k))
		}
		w.Fill(t.evidence.Precisions, evidence.Precisions)
		w.Fill(w.Part(t.evidence.Precisions, antennas, antennas), evidence.Precisions)
		t.detectGroup(s, group)
		for lane := range count {
			margin = min(margin, w.At(t.margins, 0, lane))
		}
		tally.Add(t.variance, count)

		for lane, k := range used {
			w.Get(t.planes.Row(k), t.signal, lane)
			w.Get(t.planes.Row(t.tones+k), w.Part(t.signal, antennas, antennas), lane)
		}
	}
	for _, k := range t.unused {
		clear(t.planes.Row(k))
		clear(t.planes.Row(t.tones + k))
	}
	copy(t.variances, tally.Sums())
	t.step = beliefStep
	return margin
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
	w, f, g := t.width, &t.gains[group], &t.sources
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
	return t.planes, t.byAntenna(s, t.variances)
}
