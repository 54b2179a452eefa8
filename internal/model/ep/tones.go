package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Tones is the model that ties together the times of a [Series] that is an OFDM symbol. On each used
// tone the signal is Fx + e, for streams x and an independent channel error e. Its lanes are tones.
// It may be shared between goroutines.
type Tones struct {
	width            lanes.Width
	tones            int
	used             []int
	gains            []lanes.Matrix // F, for each group of used tones
	errorVars        []float64      // of e, by sample
	forward, inverse *dense.Fourier
}

// NewTones returns the model with an F for each used tone, out of so many. The power is that of the
// strongest signal.
func NewTones(tones int, used []int, f []dense.Matrix, errorVars []float64, power float64) *Tones {
	samples, streams := f[0].Rows, f[0].Cols
	t := &Tones{
		width:     widthFor(samples, streams, power),
		tones:     tones,
		used:      used,
		errorVars: errorVars,
		forward:   dense.NewFourier(tones, dense.Forward),
		inverse:   dense.NewFourier(tones, dense.Inverse),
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

// Belief returns the evidence on such a stream from all but its own prior.
func (t *ToneSolver) Belief(tone, stream int) pam.Evidence {
	lane, number := t.place(tone, stream)
	return t.beliefs.in(t.width, number, lane)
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
	slopes := s.Matrix(t.planes.Rows, antennas)
	slopes.Copy(heard.Slopes)
	t.forward.Apply(s, slopes)
	w.Fill(t.heard.Precisions, heard.Precisions)
	w.Fill(w.Part(t.heard.Precisions, antennas, antennas), heard.Precisions)
	t.allowForErrors(w)

	t.planes.Clear()
	clear(t.variances)
	margin = math.Inf(1)
	rows := s.Matrix(int(w), 2*antennas) // a tone's samples in each
	for group := range t.gains {
		first, count := w.Group(group, len(t.used))
		used := t.used[first:][:count]
		for lane, k := range used {
			copy(rows.Row(lane), slopes.Row(k))
			copy(rows.Row(lane)[antennas:], slopes.Row(t.tones+k))
		}
		w.PutRows(t.heard.Slopes, rows)

		t.detectGroup(s, group)
		for lane := range count {
			margin = min(margin, w.At(t.margins, 0, lane))
		}
		w.AddSums(t.variances, t.variance, count)

		w.GetRows(rows, t.signal)
		for lane, k := range used {
			copy(t.planes.Row(k), rows.Row(lane))
			copy(t.planes.Row(t.tones+k), rows.Row(lane)[antennas:])
		}
	}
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
