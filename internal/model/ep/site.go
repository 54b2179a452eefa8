package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/linkgraph"
	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
	"github.com/onebit-mimo/onebit/internal/numeric/normal"
)

// maxPrecision returns the cap on a site's precision. The factorization adds it to the noise's precision of 1, which
// must survive that sum. In float32, it keeps three digits.
func maxPrecision() float64 { return lanes.Either(1e6, 1e4) }

// SitesSize returns about how many values the sites of so many outputs hold in one lane, with their pattern and
// their work space.
func SitesSize(outputs int) int { return 16 * outputs }

// matching is the work space in which each site finds its target: the Gaussian that gives its
// difference d the same mean and variance as the output itself would. Every Vector is by site.
//
// Each step is a loop of its own, so that the divisions of many sites overlap.
type matching struct {
	flat lanes.Width // at which its kernels run, since they treat all sites alike

	inputVars, flipRates lanes.Vector // of the outputs
	spans                []float64    // the lengths of the intervals, or nil for half-lines

	// The mean and variance of d under all the sites, and then under all but its own: its cavity.
	centres, cavityVars lanes.Vector
	// Under the cavity, scale·(d + e - centre) is standard normal. The scale is 0 for a site that sits out.
	scales lanes.Vector
	// The mean and variance of that variable, given the output. Until they are found, tiltedMeans holds
	// the bound that the variable exceeds according to the output.
	tiltedMeans, tiltedVariances lanes.Vector
	logMasses                    lanes.Vector // the log-probability that the variable exceeds the bound
}

func newMatching(s *dense.Scratch, w lanes.Width, sites int) matching {
	return matching{
		flat:            w.Flat(),
		inputVars:       w.Vector(s, sites),
		flipRates:       w.Vector(s, sites),
		centres:         w.Dirty(s, sites),
		cavityVars:      w.Dirty(s, sites),
		scales:          w.Dirty(s, sites),
		tiltedMeans:     w.Dirty(s, sites),
		tiltedVariances: w.Dirty(s, sites),
		logMasses:       w.Dirty(s, sites),
	}
}

// match finds the cavities and the tilted moments, once centres and cavityVars hold the marginals.
func (m *matching) match(t *state, flips bool) {
	m.findCavities(m.flat, t)
	bounds := m.tiltedMeans
	if flips {
		m.findLogMasses()
	}
	if m.spans == nil {
		normal.AboveEach(m.flat, m.tiltedMeans, m.tiltedVariances, bounds)
	} else {
		for i, span := range m.spans {
			upper := bounds[i] + span*math.Abs(m.scales[i])
			m.tiltedMeans[i], m.tiltedVariances[i] = normal.Between(bounds[i], upper)
		}
	}
	if flips {
		m.allowForFlips(m.flat)
	}
}

// findCavitiesLane divides each marginal by its site, which leaves the cavity. It also sets the scale and the
// bound of the standardized variable.
//
//lanes:kernel
func (m *matching) findCavitiesLane(t *state) {
	for i, variance := range m.cavityVars {
		site := t.sites.At(i)
		widened := 1 / (1 - site.Precision*variance)
		centre := (m.centres[i] - site.Slope*variance) * widened
		cavityVar := variance * widened

		// A variance that is not positive has been lost to rounding. Its site sits out this round.
		var scale, bound float64
		if cavityVar > 0 && cavityVar < math.MaxFloat64 {
			scale = t.signs[i] / math.Sqrt(cavityVar+m.inputVars[i])
			bound = -(t.shifts[i] + centre) * scale
		}
		m.centres[i] = centre
		m.cavityVars[i] = cavityVar
		m.scales[i] = scale
		m.tiltedMeans[i] = bound
	}
}

// findLogMasses sets each log-mass to ln Φ(-bound), once findCavities has set the bounds. It uses tiltedVariances
// as work space.
func (m *matching) findLogMasses() {
	negate(m.flat, m.tiltedVariances, m.tiltedMeans)
	normal.LogCDFEach(m.flat, m.logMasses, m.tiltedVariances)
}

//lanes:kernel
func negateLane(dst, x lanes.Vector) {
	for i := range x {
		dst[i] = -x[i]
	}
}

// allowForFlipsLane corrects the tilted moments of outputs that may have flipped.
//
// Such an output has the likelihood flip + (1-2·flip)·[on the half-line]. So the tilted variable is a
// mixture of its truncated form and of the cavity, which has the mean 0 and the variance 1. A mixture
// can be wider than the cavity, which no site of positive precision can match, so its variance is held at 1.
//
//lanes:kernel
func (m *matching) allowForFlipsLane() {
	for i, flipRate := range m.flipRates {
		inside := unflipped(m.logMasses[i], flipRate)
		weight := inside / (inside + flipRate)
		mean := m.tiltedMeans[i]
		m.tiltedMeans[i] = weight * mean
		m.tiltedVariances[i] = min(1, weight*m.tiltedVariances[i]+(1-weight)*(1+weight*mean*mean))
	}
}

// unflipped returns the part of an output's probability that is not the flip rate itself, given its
// log-probability without flips.
func unflipped(logP, flipRate float64) float64 { return (1 - 2*flipRate) * lanes.Exp(logP) }

// AllowForFlips turns the log-probabilities that outputs would have without flips into their
// log-probabilities at the flip rate, which must be positive.
func AllowForFlips(w lanes.Width, logs lanes.Vector, flipRate float64) {
	flipAll(w.Flat(), logs, flipRate)
}

//lanes:kernel
func flipAllLane(logs lanes.Vector, flipRate float64) {
	for i := range logs {
		logs[i] = flipped(logs[i], flipRate)
	}
}

// flipped returns an output's log-probability at the flip rate, given its log-probability without flips.
func flipped(logP, flipRate float64) float64 { return lanes.Log(flipRate + unflipped(logP, flipRate)) }

// target returns the site that matches the moments, for one lane.
//
// Let the tilted mean be μ, the tilted variance κ and the cavity's variance v. Regressing d on d + e gives
// it the mean centre + v·μ·scale, and the variance v·(Var e + v·κ)·scale². The site that narrows
// the cavity to that variance has the precision (1-κ)/(Var e + v·κ).
func (m *matching) target(i int) pam.Evidence {
	cavityVar, kappa := m.cavityVars[i], m.tiltedVariances[i]
	precision := min((1-kappa)/(m.inputVars[i]+cavityVar*kappa), maxPrecision())
	slope := precision*m.centres[i] + m.tiltedMeans[i]*m.scales[i]*(1+cavityVar*precision)
	return pam.Evidence{Slope: slope, Precision: precision}
}

// marginal returns the mean and variance of d under the cavity and a site, for one lane.
func (m *matching) marginal(i int, site pam.Evidence) (mean, variance float64) {
	cavityVar := m.cavityVars[i]
	narrowed := 1 / (1 + site.Precision*cavityVar)
	return (m.centres[i] + site.Slope*cavityVar) * narrowed, cavityVar * narrowed
}

// moveLane moves each site a step towards its target, unless the site sits out. The one element of steps is the
// lane's step.
//
//lanes:kernel
func (m *matching) moveLane(t *state, steps lanes.Vector) {
	step := steps[0]
	for i, scale := range m.scales {
		site := t.sites.At(i)
		moved := site.Towards(m.target(i), step)
		slope, precision := site.Slope, site.Precision
		if math.Abs(scale) > 0 {
			slope, precision = moved.Slope, moved.Precision
		}
		t.sites.set(i, pam.Evidence{Slope: slope, Precision: precision})
	}
}

// squareChangesLane sets dst to the square of the change that each target would make: to the mean in
// standard deviations, or to the variance as a share of it, whichever is larger.
//
//lanes:kernel
func (m *matching) squareChangesLane(dst lanes.Vector, t *state) {
	for i, scale := range m.scales {
		site := t.sites.At(i)
		mean, variance := m.marginal(i, site)
		meanChange := m.centres[i] + m.cavityVars[i]*m.tiltedMeans[i]*scale - mean
		varianceChange := (m.target(i).Precision - site.Precision) * variance
		var square float64
		if math.Abs(scale) > 0 {
			square = max(meanChange*meanChange/variance, varianceChange*varianceChange)
		}
		dst[i] = square
	}
}

// rootOfLargestLane sets dst to the square root of the largest element of x.
//
//lanes:kernel
func rootOfLargestLane(dst, x lanes.Vector) {
	var largest float64
	for _, value := range x {
		if value > largest {
			largest = value
		}
	}
	dst[0] = math.Sqrt(largest)
}

// shiftLane adds the given means to the model's samples Fw + n. It corrects the sites' slopes, so that each says the
// same as before of the whole sample. The means end with the ground's zero.
//
//lanes:kernel
func (t *state) shiftLane(p *linkgraph.Pattern, means lanes.Vector) {
	for i, link := range p.Links {
		shift := means[link[0]] - means[link[1]]
		t.sites.Slopes[i] -= t.sites.Precisions[i] * (shift - t.shifts[i])
		t.shifts[i] = shift
	}
}
