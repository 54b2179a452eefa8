package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/model/pam"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Sources is the Gaussian over the sources w in each lane: the product of the samples' evidence, and
// of a site for the prior of each source.
type Sources struct {
	Mean lanes.Vector
	Cov  lanes.Matrix

	// These are the samples' evidence. Only the upper triangle of the precision counts.
	Precision lanes.Matrix
	Slope     lanes.Vector

	// During a sweep, the true covariance is Cov + weights·columns.
	weights, columns lanes.Matrix
}

// NewSources returns room for n sources, in memory from s.
func NewSources(s *dense.Scratch, w lanes.Width, n int) Sources {
	return Sources{
		Mean:      w.Vector(s, n),
		Cov:       w.Matrix(s, n, n),
		Precision: w.Matrix(s, n, n),
		Slope:     w.Vector(s, n),
		weights:   w.Matrix(s, n, n),
		columns:   w.Matrix(s, n, n),
	}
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

// Combine sets Mean and Cov from the priors, Precision and Slope. It overwrites Precision and Slope. Unless
// logDet is nil, it is set to the log-determinant of the inverse of Cov.
func (g *Sources) Combine(s *dense.Scratch, priors *Evidence, logDet lanes.Vector) {
	g.addPriors(g.Cov.Width, priors)
	g.Precision.Invert(s, &g.Cov, logDet)
	g.Cov.MulVec(g.Mean, g.Slope)
}

//lanes:kernel
func (g *Sources) addPriorsLane(priors *Evidence) {
	for k := range g.Slope {
		g.Precision.Row(k)[k] += priors.Precisions[k]
		g.Slope[k] += priors.Slopes[k]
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

// startSweep begins a sweep, which replaces the priors of the leading sources one by one. Each change takes a
// term of rank one from Cov. Only the source's own column is brought up to date at its turn, and the rest
// by one product in endSweep.
func (g *Sources) startSweep() { g.weights.Data.Clear() }

// startTurn sets row k of the columns to source k's column of the true covariance.
func (g *Sources) startTurn(k int) {
	column := g.columns.Row(k)
	earlier := g.columns.Top(k)
	column.Copy(g.Cov.Row(k))
	g.Cov.Width.AddMulVecT(column, &earlier, g.weights.Row(k))
}

// endTurn gives source k a new mean and variance, as a new prior for it would. It is for one lane.
// The other sources follow by their regression on it.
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

// endSweep adds the changes of so many turns to Cov.
func (g *Sources) endSweep(turns int) {
	columns := g.columns.Top(turns)
	g.Cov.AddSymmetric(&g.weights, &columns)
}
