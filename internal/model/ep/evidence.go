package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// LogProbabilities sets dst to EP's approximation to ln P(outputs) in each lane, for samples with the
// given means on top of the model's Fw + n. The means end with the ground's zero. For perfect outputs,
// P(outputs) is the probability of an orthant.
//
// It starts the sites afresh, for sources that are N(0, I). It does not take the intervals of [System.Bound].
// Its sums cancel, so the width must not be lanes.Compact.
//
// Let A be the log-normalizer of a Gaussian, (mean²/variance + ln variance)/2 in
// one dimension. Scaled so that it gives its cavity the mass that its output
// does, a site has the factor P(output|cavity)·exp(A(cavity) - A(marginal)). So
//
//	ln P = A(posterior) - A(prior) + Σ ln P(output|cavity) + A(cavity) - A(marginal)
//
// as in Cunningham, Hennig and Lacoste-Julien. This is stationary where the sites
// have converged, so they need not do so closely.
func (p Problem) LogProbabilities(dst, means lanes.Vector) {
	s := p.solver
	s.forget()
	s.regression.Row(s.models.F.Rows).Clear() // as in Start
	s.shiftTo(means)
	clear(dst)
	s.converge(dst)
	s.finishLogProbability(dst)
}

// RoundWithLogProbability is [Posterior.Round], and also sets dst to EP's approximation to ln P(outputs) by the
// new sites. That holds for sources that are N(0, I). In float32 it is good to about 0.01.
func (p Posterior) RoundWithLogProbability(dst lanes.Vector, step float64) {
	s := p.solver
	s.match()
	s.move(step)
	s.infer(dst)
	s.finishLogProbability(dst)
}

// finishLogProbability turns dst from the logDet of [Sources.combine] into ln P(outputs).
func (s *Solver) finishLogProbability(dst lanes.Vector) {
	s.findMarginals()
	s.matching.findCavities(s.width.Flat(), s.state)
	s.matching.findLogMasses()
	if s.net.flips {
		s.matching.flipLogMasses(s.width.Flat())
	}
	s.addUp(s.width, dst)
}

// converge runs rounds until each lane's sites have settled. It sets logDet as [Sources.combine] does. A lane that
// has settled gets the step 0, so that its result does not depend on how many rounds its neighbours need.
func (s *Solver) converge(logDet lanes.Vector) {
	// These are round values, on which little depends, as ln P is stationary. At 8x2 with 16-QAM at 5 and 20 dB,
	// List's LLRs had the same rate to six digits with steps of 0.5 and 1, with 10 rounds, and with a
	// settledChange of 0.03 and 0.3.
	const step, mostRounds, settledChange = 0.8, 20, 0.1
	w := s.width
	s.infer(nil)
	w.Set(s.steps, step)
	for range mostRounds {
		s.match()
		s.findChanges()
		s.matching.move(w.Flat(), s.state, s.steps)
		s.infer(logDet)
		moving := false
		for lane := range int(w) {
			if w.At(s.changes, 0, lane) < settledChange {
				w.SetAt(s.steps, 0, lane, 0)
			}
			moving = moving || w.At(s.steps, 0, lane) > 0
		}
		if !moving {
			return
		}
	}
}

// flipLogMassesLane allows for each output's flip rate in its log-probability.
//
//lanes:kernel
func (m *matching) flipLogMassesLane() {
	for i, flipRate := range m.flipRates {
		logP := m.logMasses[i]
		if flipRate > 0 {
			logP = flipped(logP, flipRate)
		}
		m.logMasses[i] = logP
	}
}

// addUpLane turns dst from the sources' log-determinant into ln P.
//
// With a prior mean of zero, A(posterior) - A(prior) is half of Σ slope·mean, less half of
// ln det(posterior precision / prior precision). Ratios of variances are multiplied in batches,
// to spare most of their logarithms. In float32 a site's ratio is under 1e8 and a sample's is over 1e-8, so a
// product of four stays in range.
//
//lanes:kernel
func (s *Solver) addUpLane(dst lanes.Vector) {
	const batch = 4
	m := &s.matching
	twiceLogP := -dst[0]
	for first := 0; first < len(m.scales); first += batch {
		ratios := 1.0
		for i := first; i < min(first+batch, len(m.scales)); i++ {
			centre, cavityVar := m.centres[i], m.cavityVars[i]
			mean, variance := m.marginal(i, s.state.sites.At(i))
			if math.Abs(m.scales[i]) > 0 {
				twiceLogP += 2*m.logMasses[i] + s.state.sites.Slopes[i]*mean + centre*centre/cavityVar - mean*mean/variance
				ratios *= cavityVar / variance
			}
		}
		twiceLogP += lanes.Log(ratios)
	}
	for first := 0; first < len(s.noisePrecisions); first += batch {
		ratios := 1.0
		for i := first; i < min(first+batch, len(s.noisePrecisions)); i++ {
			ratios *= s.samples.diagonal[i] * s.noisePrecisions[i]
		}
		twiceLogP += lanes.Log(ratios)
	}
	dst[0] = twiceLogP / 2
}

// LogLikelihoods sets dst to the log-probability of each output. An element of inputs is the output times the mean
// of its input, in standard deviations. The flip rates are shared by all lanes, and are nil if no output flips.
func LogLikelihoods(w lanes.Width, dst, inputs lanes.Vector, flipRates []float64) {
	normal.LogCDFEach(w, dst, inputs)
	if flipRates != nil {
		flipEach(w, dst, flipRates)
	}
}

//lanes:kernel
func flipEachLane(logs lanes.Vector, flipRates []float64) {
	for i, flipRate := range flipRates {
		logs[i] = flipped(logs[i], flipRate)
	}
}
