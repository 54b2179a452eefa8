package flatbelief

import (
	"github.com/onebit-mimo/onebit/internal/model/ep"
)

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

// streams returns the number of sources that carry bits.
func (x Senders) streams() int { return x.Axes * x.Users }

// active returns the number of sources that are not silent.
func (x Senders) active() int { return x.streams() + 2*x.Interferers }

// sources returns the number of all sources.
func (x Senders) sources() int {
	if x.Turning {
		return 2 * x.count()
	}
	return x.active()
}

// axesOf returns the sources of a sender's real and imaginary axis. The second may lie beyond all the sources.
func (x Senders) axesOf(sender int) (re, im int) {
	switch {
	case sender >= x.Users:
		re = x.streams() + 2*(sender-x.Users)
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
	return senders[:x.sources()]
}

// Priors fixes the silent sources at zero. In a slot of pilots, it also fixes each stream at 1.
func (x Senders) Priors(pilots bool) ep.Priors {
	priors := ep.Priors{Zeros: x.sources() - x.active()}
	if pilots {
		priors.Ones = x.streams()
	}
	return priors
}

// Symbol returns the mean and the variance of a sender's sources as one complex number, in the given lane.
func (x Senders) Symbol(g ep.Gaussian, sender, lane int) (mean complex128, variance float64) {
	re, im := x.axesOf(sender)
	mean = complex(g.MeanAt(re, lane), 0)
	variance = g.CovAt(re, re, lane)
	if im < x.sources() {
		mean += complex(0, g.MeanAt(im, lane))
		variance += g.CovAt(im, im, lane)
	}
	return mean, variance
}

// PhaseDerivatives returns the slope and the curvature of ln P(outputs) in a user's phase, in the given lane. The
// senders must be Turning.
//
// A turn by δ moves the user's sources x by δ·Jx, where J is a quarter turn. Integrating by parts moves
// the derivative from the likelihood to the sources' sites, which have the precisions P and the slopes p.
// So the slope is E[(Px - p)ᵀJx]. The curvature is vᵀ(P - PCP)v, for their covariance C and v = J·E[x].
func (x Senders) PhaseDerivatives(g ep.Gaussian, user, lane int) (slope, curvature float64) {
	re, im := x.axesOf(user)
	meanRe, meanIm := g.MeanAt(re, lane), g.MeanAt(im, lane)
	siteRe, siteIm := g.Site(re, lane), g.Site(im, lane)
	varRe, varIm := g.CovAt(re, re, lane), g.CovAt(im, im, lane)
	cross := g.CovAt(re, im, lane)

	gradientRe := siteRe.Precision*meanRe - siteRe.Slope
	gradientIm := siteIm.Precision*meanIm - siteIm.Slope
	slope = gradientIm*meanRe - gradientRe*meanIm + (siteIm.Precision-siteRe.Precision)*cross

	curvature = meanIm * meanIm * siteRe.Precision * (1 - siteRe.Precision*varRe)
	curvature += meanRe * meanRe * siteIm.Precision * (1 - siteIm.Precision*varIm)
	curvature += 2 * meanRe * meanIm * siteRe.Precision * siteIm.Precision * cross
	return slope, max(curvature, 0)
}
