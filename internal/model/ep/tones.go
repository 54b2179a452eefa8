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
// It may be shared between goroutines.
type Tones struct {
	width            lanes.Width
	tones            int
	used, unused     []int
	gains            []lanes.Matrix // F, for each group of used tones
	errorVars        []float64      // of e, by sample
	forward, inverse *dft.Transform
}

// NewTones returns the model with an F for each used tone, out of so many. The power is the
// strongest signal's, over the noise's.
func NewTones(tones int, used []int, f []dense.Matrix, errorVars []float64, power float64) *Tones {
	samples, streams := f[0].Rows, f[0].Cols
	t := &Tones{
		width:     widthFor(samples, streams, power),
		tones:     tones,
		used:      used,
		errorVars: errorVars,
		forward:   dft.New(tones, dft.Forward),
		inverse:   dft.New(tones, dft.Inverse),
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
	for group := range t.width.Groups(len(used)) {
		first, count := t.width.Group(group, len(used))
		gains := t.width.Matrix(nil, samples, streams)
		for lane := range count {
			gains.Put(lane, f[first+lane])
		}
		t.gains = append(t.gains, gains)
	}
	return t
}

// ToneSolver is the work space for the tones of one symbol. Set any priors and call Start. Then take
// turns with the Series: Detect hears it, and Signals is what to tell it.
type ToneSolver struct {
	*Tones
	streams int

	// These hold the streams of all groups, one group after another.
	symbols Streams
	sites   Evidence
	beliefs Evidence
	llrs    LLRs
	step    float64 // of the beliefs

	planes    dense.Matrix // what was heard of each tone's signal, and then its mean
	variances []float64    // of the signal, by sample and summed over the tones

	// The rest is for the group in hand. Each Vector is by sample.
	sources          Sources
	weighted         lanes.Matrix // the shape of F
	errorVars        lanes.Vector
	kept             lanes.Vector // the share of the evidence that the channel's error leaves
	heard            Evidence     // what it leaves
	signal, variance lanes.Vector
	steps, margins   lanes.Vector // one for each lane
}

// NewSolver returns one in memory from s.
func (t *Tones) NewSolver(s *dense.Scratch, axis *pam.Axis) ToneSolver {
	w, samples, streams := t.width, t.gains[0].Rows, t.gains[0].Cols
	all := len(t.gains) * streams
	solver := ToneSolver{
		Tones:     t,
		streams:   streams,
		symbols:   NewStreams(s, w, axis, all),
		sites:     NewEvidence(s, w, all),
		beliefs:   NewEvidence(s, w, all),
		planes:    s.Matrix(2*t.tones, samples/2),
		variances: s.Vector(samples),
		sources:   NewSources(s, w, streams),
		weighted:  w.Matrix(s, samples, streams),
		errorVars: w.Vector(s, samples),
		kept:      w.Vector(s, samples),
		heard:     NewEvidence(s, w, samples),
		signal:    w.Vector(s, samples),
		variance:  w.Vector(s, samples),
		steps:     w.Vector(s, 1),
		margins:   w.Vector(s, 1),
	}
	w.Fill(solver.errorVars, t.errorVars)
	return solver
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

// Finish works out the LLRs that the beliefs give, in memory from s.
func (t *ToneSolver) Finish(s *dense.Scratch) { t.llrs = t.symbols.LLRs(s, &t.beliefs) }

// LLRs sets dst to those of a stream on one of the used tones, after Finish.
func (t *ToneSolver) LLRs(dst []float64, tone, stream int) {
	lane, number := t.place(tone, stream)
	t.llrs.Get(dst, lane, number)
}

// Start takes up the priors.
func (t *ToneSolver) Start() {
	t.symbols.FirstSites(&t.sites)
	t.step = 1
}

// Detect is the tones' turn. It returns the least margin of any belief.
func (t *ToneSolver) Detect(s *dense.Scratch, heard *Heard) (margin float64) {
	defer s.Rewind(s.Mark())
	w, antennas := t.width, t.planes.Cols
	copy(t.planes.Data, heard.Slopes.Data)
	t.forward.Apply(s, t.planes)
	w.Fill(t.heard.Precisions, heard.Precisions)
	w.Fill(w.Part(t.heard.Precisions, antennas, antennas), heard.Precisions)
	t.allowForErrors(w)

	tally := w.NewTally(s, 2*antennas)
	margin = math.Inf(1)
	for group := range t.gains {
		first, count := w.Group(group, len(t.used))
		used := t.used[first:][:count]
		for lane, k := range used {
			w.Put(t.heard.Slopes, lane, t.planes.Row(k))
			w.Put(w.Part(t.heard.Slopes, antennas, antennas), lane, t.planes.Row(t.tones+k))
		}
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

// allowForErrorsLane turns the precisions that were heard of the signal into those of Fx.
//
//lanes:kernel
func (t *ToneSolver) allowForErrorsLane() {
	for i, precision := range t.heard.Precisions {
		t.kept[i] = 1 / (1 + precision*t.errorVars[i])
		t.heard.Precisions[i] = t.kept[i] * precision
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

	multiply(w, t.heard.Slopes, t.kept)
	t.weighted.ScaleRows(f, t.heard.Precisions)
	g.Precision.MulTUpper(f, &t.weighted)
	g.Slope.Clear()
	w.AddMulVecT(g.Slope, f, t.heard.Slopes)
	g.Combine(s, &sites, nil)
	symbols.Update(g, &sites)
	symbols.Believe(&beliefs, g, &sites)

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
		gamma := t.errorVars[i]
		t.signal[i] = kept*t.signal[i] + gamma*t.heard.Slopes[i]
		t.variance[i] = kept * (kept*lanes.Dot(t.weighted.Row(i), f.Row(i)) + gamma)
	}
}

// Signals returns the mean of the signal at each time after Detect, and each antenna's mean variance.
// They last until the next Detect, or as long as the memory from s.
func (t *ToneSolver) Signals(s *dense.Scratch) (mean dense.Matrix, variance []float64) {
	t.inverse.Apply(s, t.planes)
	variance = s.Vector(t.planes.Cols)
	for a := range variance {
		variance[a] = (t.variances[a] + t.variances[len(variance)+a]) / float64(2*t.tones)
	}
	return t.planes, variance
}
