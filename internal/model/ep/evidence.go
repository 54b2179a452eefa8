package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// LogProbabilities sets dst to EP's approximation to ln P(outputs) in each lane, for samples with the
// given means on top of the model's Fw + n. The means end with the ground's zero. For perfect outputs,
// P(outputs) is the probability of an orthant.
//
// It follows Observe and Start, and starts the sites afresh. It does not take the intervals of Bound.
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
func (s *Solver) LogProbabilities(dst, means lanes.Vector) {
	s.sites.clear()
	s.shiftTo(means)
	clear(dst)
	s.converge(dst)
	s.finishLogProbability(dst)
}

// InferLogProbability is Infer, and also sets dst to EP's approximation to ln P(outputs) by the sites as they
// stand. The sources must be N(0, I). In float32 it is good to about 0.01.
func (s *Solver) InferLogProbability(dst lanes.Vector) {
	s.infer(dst)
	s.finishLogProbability(dst)
}

// finishLogProbability turns dst from the logDet of [Sources.Combine] into ln P(outputs).
func (s *Solver) finishLogProbability(dst lanes.Vector) {
	s.findMarginals()
	s.matching.findCavities(s.width.Flat(), s.State)
	s.matching.findLogMasses()
	if s.net.flips {
		s.matching.flipLogMasses(s.width.Flat())
	}
	s.addUp(s.width, dst)
}

// converge runs rounds until each lane's sites have settled. It sets logDet as [Sources.Combine] does.
func (s *Solver) converge(logDet lanes.Vector) {
	// These are round values, on which little depends, as ln P is stationary. At 8x2 with 16-QAM at 5 and 20 dB,
	// List's LLRs had the same rate to six digits with steps of 0.5 and 1, with 10 rounds, and with a
	// settledChange of 0.03 and 0.3.
	const step, mostRounds, settledChange = 0.8, 20, 0.1
	s.Infer()
	s.width.Set(s.steps, step)
	for range mostRounds {
		s.Match()
		changes := s.Changes()
		s.matching.move(s.width.Flat(), s.State, s.steps)
		s.infer(logDet)
		s.freezeSettled(changes, settledChange)
		if !s.anyMoving() {
			return
		}
	}
}

// freezeSettled gives the step 0 to each lane whose change is under the limit. So a lane's result does not
// depend on how many rounds its neighbours need.
func (s *Solver) freezeSettled(changes lanes.Vector, limit float64) {
	for lane := range int(s.width) {
		if s.width.At(changes, 0, lane) < limit {
			s.width.SetAt(s.steps, 0, lane, 0)
		}
	}
}

func (s *Solver) anyMoving() bool {
	for lane := range int(s.width) {
		if s.width.At(s.steps, 0, lane) > 0 {
			return true
		}
	}
	return false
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
			mean, variance := m.marginal(i, s.sites.At(i))
			if math.Abs(m.scales[i]) > 0 {
				twiceLogP += 2*m.logMasses[i] + s.sites.Slopes[i]*mean + centre*centre/cavityVar - mean*mean/variance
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
