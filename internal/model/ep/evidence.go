package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// LogProbabilities sets dst to EP's approximation to ln P(outputs) in each lane, for samples with the
// given means on top of the model's Fw + n. The means end with the ground's zero. For perfect outputs
// that is the probability of an orthant. It follows Observe and Start, starts the sites afresh,
// and takes half-lines only. Its sums
// cancel, so the width must not be lanes.Compact.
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
	s.sites.Slopes.Clear()
	s.sites.Precisions.Clear()
	s.shiftTo(means)
	clear(dst)
	s.converge(dst)
	s.addSites(dst)
}

// InferLogProbability is Infer, and also sets dst to EP's approximation to ln P(outputs) by the sites as they
// stand. The sources must be N(0, I). In float32 it is good to about 0.01.
func (s *Solver) InferLogProbability(dst lanes.Vector) {
	s.infer(dst)
	s.addSites(dst)
}

// addSites turns dst from the logDet of [Sources.Combine] into ln P(outputs).
func (s *Solver) addSites(dst lanes.Vector) {
	s.findMarginals()
	s.matching.findCavities(s.width.Flat(), s.State)
	s.matching.findLogMasses()
	if s.net.flips {
		s.matching.flipLogMasses(s.width.Flat())
	}
	s.addUp(s.width, dst)
}

// converge runs rounds until each lane's sites have settled. It leaves the logDet of [Sources.Combine].
func (s *Solver) converge(logDet lanes.Vector) {
	const step, rounds, settled = 0.8, 20, 0.1
	s.Infer()
	w := s.width
	w.Set(s.steps, step)
	for round, moving := 0, true; round < rounds && moving; round++ {
		s.Match()
		changes := s.Changes()
		s.matching.move(w.Flat(), s.State, s.steps)
		s.infer(logDet)
		moving = false
		for lane := range int(w) {
			if w.At(changes, 0, lane) < settled {
				w.SetAt(s.steps, 0, lane, 0)
			}
			moving = moving || w.At(s.steps, 0, lane) > 0
		}
	}
}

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
	twice := -dst[0]
	for first := 0; first < len(m.scales); first += batch {
		ratios := 1.0
		for i := first; i < min(first+batch, len(m.scales)); i++ {
			centre, cavityVar := m.centres[i], m.cavityVars[i]
			mean, variance := m.marginal(i, s.sites.At(i))
			if math.Abs(m.scales[i]) > 0 {
				twice += 2*m.logMasses[i] + s.sites.Slopes[i]*mean + centre*centre/cavityVar - mean*mean/variance
				ratios *= cavityVar / variance
			}
		}
		twice += lanes.Log(ratios)
	}
	for first := 0; first < len(s.noisePrecisions); first += batch {
		ratios := 1.0
		for i := first; i < min(first+batch, len(s.noisePrecisions)); i++ {
			ratios *= s.samples.diagonal[i] * s.noisePrecisions[i]
		}
		twice += lanes.Log(ratios)
	}
	dst[0] = twice / 2
}
