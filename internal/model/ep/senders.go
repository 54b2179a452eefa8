package ep

import "github.com/onebit-mimo/onebit/internal/model/pam"

// Senders says whose signals add up in a slot. The channel has a column for each: first the users, and
// then the interferers.
//
// Each of the solver's sources is one axis of a sender's symbol. The users' streams lead, and the two
// Gaussian axes of each interferer follow.
type Senders struct {
	Users, Interferers int
	Axes               int // of a user's constellation

	// Turning says that the users' phases are learnt. A turn moves a symbol towards its other axis, so
	// users with one axis then have a silent source for the second. Those sources come last.
	Turning bool
}

func (x Senders) count() int { return x.Users + x.Interferers }

// Streams returns the number of sources that carry bits.
func (x Senders) Streams() int { return x.Axes * x.Users }

// active returns the number of sources that are not silent.
func (x Senders) active() int { return x.Streams() + 2*x.Interferers }

// Sources returns the number of all sources.
func (x Senders) Sources() int {
	if x.Turning {
		return 2 * x.count()
	}
	return x.active()
}

// axesOf returns the sources of a sender's real and imaginary axis. The second may lie beyond Sources.
func (x Senders) axesOf(sender int) (re, im int) {
	switch {
	case sender >= x.Users:
		re = x.Streams() + 2*(sender-x.Users)
		return re, re + 1
	case x.Axes == 1:
		return sender, x.active() + sender
	}
	return sender, x.Users + sender
}

// bySource returns the sender of each source.
func (x Senders) bySource() []int32 {
	senders := make([]int32, 2*x.count())
	for sender := range x.count() {
		re, im := x.axesOf(sender)
		senders[re] = int32(sender)
		senders[im] = int32(sender)
	}
	return senders[:x.Sources()]
}

// knownPrecision is the precision of a source whose value is known. It equals that of the surest stream.
const knownPrecision = 1 / leastVariance

// FixKnownSources follows Start, and fixes the silent sources at zero. In a slot of pilots, it also fixes each
// stream at 1.
func (s *Solver) FixKnownSources(x Senders, pilots bool) {
	if pilots {
		s.fix(0, x.Streams(), 1)
	}
	s.fix(x.active(), x.Sources(), 0)
	s.takePriors(s.width, &s.Priors)
}

// fix gives the sources from first up to end a prior that is sure of the value.
func (s *Solver) fix(first, end int, value float64) {
	known := s.Priors.part(s.width, first, end-first)
	s.width.Set(known.Precisions, knownPrecision)
	s.width.Set(known.Slopes, knownPrecision*value)
}

// Extrinsic returns the evidence on a source from all but its own site, in the given lane.
func (s *Solver) Extrinsic(source, lane int) pam.Evidence {
	w := s.width
	mean := w.At(s.Mean, source, lane)
	variance := w.At(s.Cov.Row(source), source, lane)
	return cavityOf(mean, variance, s.Priors.inLane(w, source, lane))
}

// Symbol returns the mean and the variance of a sender's sources as one complex number, in the given lane.
func (s *Solver) Symbol(x Senders, sender, lane int) (mean complex128, variance float64) {
	w := s.width
	re, im := x.axesOf(sender)
	mean = complex(w.At(s.Mean, re, lane), 0)
	variance = w.At(s.Cov.Row(re), re, lane)
	if im < x.Sources() {
		mean += complex(0, w.At(s.Mean, im, lane))
		variance += w.At(s.Cov.Row(im), im, lane)
	}
	return mean, variance
}

// PhaseDerivatives returns the slope and the curvature of ln P(outputs) in a user's phase, in the given lane. The
// senders must be Turning.
//
// A turn by δ moves the user's sources x by δ·Jx, where J is a quarter turn. Integrating by parts moves
// the derivative from the likelihood to the sources' sites, which have the precisions P and the slopes p.
// So the slope is E[(Px - p)ᵀJx]. The curvature is vᵀ(P - PCP)v, for their covariance C and v = J·E[x].
func (s *Solver) PhaseDerivatives(x Senders, user, lane int) (slope, curvature float64) {
	w := s.width
	re, im := x.axesOf(user)
	meanRe, meanIm := w.At(s.Mean, re, lane), w.At(s.Mean, im, lane)
	siteRe, siteIm := s.Priors.inLane(w, re, lane), s.Priors.inLane(w, im, lane)
	varRe, varIm := w.At(s.Cov.Row(re), re, lane), w.At(s.Cov.Row(im), im, lane)
	cross := w.At(s.Cov.Row(re), im, lane)

	gradientRe := siteRe.Precision*meanRe - siteRe.Slope
	gradientIm := siteIm.Precision*meanIm - siteIm.Slope
	slope = gradientIm*meanRe - gradientRe*meanIm + (siteIm.Precision-siteRe.Precision)*cross

	curvature = meanIm * meanIm * siteRe.Precision * (1 - siteRe.Precision*varRe)
	curvature += meanRe * meanRe * siteIm.Precision * (1 - siteIm.Precision*varIm)
	curvature += 2 * meanRe * meanIm * siteRe.Precision * siteIm.Precision * cross
	return slope, max(curvature, 0)
}
