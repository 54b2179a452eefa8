package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Moments is the mean and the covariance of the sources w in each lane. Only this package writes them.
type Moments struct {
	Mean lanes.Vector
	Cov  lanes.Matrix
}

// Sources is the work space in which a [Gaussian] is found.
type Sources struct {
	Moments

	// These are the samples' evidence. Only the upper triangle of the precision counts.
	precision lanes.Matrix
	slope     lanes.Vector

	// During a sweep, the true covariance is Cov + weights·columns.
	weights, columns lanes.Matrix
}

// NewSources returns room for n sources, in memory from s.
func NewSources(s *dense.Scratch, w lanes.Width, n int) Sources {
	return Sources{
		Moments:   Moments{Mean: w.Vector(s, n), Cov: w.Matrix(s, n, n)},
		precision: w.Matrix(s, n, n),
		slope:     w.Vector(s, n),
		weights:   w.Matrix(s, n, n),
		columns:   w.Matrix(s, n, n),
	}
}

// Gaussian is the product of the samples' evidence on the sources, and of a site for the prior of each source.
type Gaussian struct {
	*Moments
	sources *Sources
	sites   *Evidence
}

// Condition returns the Gaussian of sources that have the given sites, under independent evidence on each
// element of Fw. It lasts until the next call. The work space has the shape of F.
func (g *Sources) Condition(s *dense.Scratch, sites, onSignal *Evidence, f, work *lanes.Matrix) Gaussian {
	work.ScaleRows(f, onSignal.Precisions)
	g.precision.MulTUpper(f, work)
	g.slope.Clear()
	g.Cov.Width.AddMulVecT(g.slope, f, onSignal.Slopes)
	g.combine(s, sites, nil)
	return Gaussian{Moments: &g.Moments, sources: g, sites: sites}
}

// Site returns the site of a source in one lane.
func (g Gaussian) Site(source, lane int) pam.Evidence {
	return g.sites.InLane(g.Cov.Width, source, lane)
}

// MeanAt returns the mean of a source in one lane.
func (m *Moments) MeanAt(source, lane int) float64 { return m.Cov.Width.At(m.Mean, source, lane) }

// CovAt returns the covariance of two sources in one lane.
func (m *Moments) CovAt(i, j, lane int) float64 { return m.Cov.Width.At(m.Cov.Row(i), j, lane) }

// Extrinsic returns the evidence on a source from all but its own site, in one lane.
func (g Gaussian) Extrinsic(source, lane int) pam.Evidence {
	return cavityOf(g.MeanAt(source, lane), g.CovAt(source, source, lane), g.Site(source, lane))
}

// takePriorsLane sets Mean and Cov to those of the priors alone.
//
//lanes:kernel
func (g *Sources) takePriorsLane(priors *Evidence) {
	for k := range g.Mean {
		row := g.Cov.Row(k)
		for j := range row {
			row[j] = 0
		}
		row[k] = 1 / priors.Precisions[k]
		g.Mean[k] = row[k] * priors.Slopes[k]
	}
}

// combine sets Mean and Cov from the priors, and from the precision and the slope, which it overwrites. Unless
// logDet is nil, it is set to the log-determinant of the inverse of Cov.
func (g *Sources) combine(s *dense.Scratch, priors *Evidence, logDet lanes.Vector) {
	g.addPriors(g.Cov.Width, priors)
	g.precision.Invert(s, &g.Cov, logDet)
	g.Cov.MulVec(g.Mean, g.slope)
}

//lanes:kernel
func (g *Sources) addPriorsLane(priors *Evidence) {
	for k := range g.slope {
		g.precision.Row(k)[k] += priors.Precisions[k]
		g.slope[k] += priors.Slopes[k]
	}
}

// cavityOf divides the Gaussian of a mean and a variance by a site, for one lane.
//
// A faint cavity may lose its precision to rounding, and then keeps its slope. If the precision is negative by
// more than rounding, or is not finite, the cavity says nothing.
func cavityOf(mean, variance float64, site pam.Evidence) pam.Evidence {
	rounding := lanes.Either(1e-14, 1e-5) // about 100 times that of one operation
	total := 1 / variance
	remainder := total - site.Precision
	var slope, precision float64
	if remainder > -rounding*site.Precision && remainder < math.MaxFloat64 {
		slope = mean*total - site.Slope
		precision = max(remainder, 0)
	}
	return pam.Evidence{Slope: slope, Precision: precision}
}

// siteFor returns the site that, with the cavity, gives the mean and the precision.
func siteFor(cavity pam.Evidence, mean, precision float64) pam.Evidence {
	return pam.Evidence{Slope: mean*precision - cavity.Slope, Precision: precision - cavity.Precision}
}

// endTurn ends the turn of source k in [Gaussian.Revise]. It gives the source a new mean and variance, as a new prior
// for it would. It is for one lane. The other sources follow by their regression on it.
func (g *Sources) endTurn(k int, mean, variance float64) {
	column := g.columns.Row(k)
	precision := 1 / column[k]
	meanStep := (mean - g.Mean[k]) * precision
	covStep := (variance - column[k]) * (precision * precision)
	weights := g.weights.Data[k:] // Column k starts here.
	at := 0
	for j, c := range column {
		g.Mean[j] += meanStep * c
		weights[at] = covStep * c
		at += g.weights.Stride
	}
}
