package signs

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Empty marks a place in a Subset that holds no output.
const Empty = -1

// Subset is a few chosen outputs among many, as in the design of a network.
type Subset struct {
	*Outputs
	Chosen  []int        // the output in each place, or Empty
	Sources dense.Matrix // their columns of Loading; zeros where Empty
}

// Subset returns a subset of n places, all Empty, in memory from s.
func (o *Outputs) Subset(s *dense.Scratch, n int) Subset {
	chosen := make([]int, n)
	for i := range chosen {
		chosen[i] = Empty
	}
	return Subset{Outputs: o, Chosen: chosen, Sources: s.Matrix(o.Loading.Rows, n)}
}

// Set puts an output, or Empty, in a place. It also copies that place's column of Sources into
// sources, for CovarianceRow and CovarianceBefore.
func (u Subset) Set(place, output int, sources []float64) {
	u.Chosen[place] = output
	for k := range sources {
		sources[k] = 0
		if output != Empty {
			sources[k] = u.Loading.At(k, output)
		}
		u.Sources.Row(k)[place] = sources[k]
	}
}

// Covariances sets row k and column j of dst to the covariance of the output in place k with
// output from+j.
func (u Subset) Covariances(dst dense.Matrix, from int) {
	u.covarianceBlock(dst, u.Chosen, u.Sources, from)
}

// CovarianceRow computes one row of Covariances, given the sources from Set.
func (u Subset) CovarianceRow(dst []float64, place int, sources []float64, from int) {
	clear(dst)
	u.Loading.Slice(0, from, u.Loading.Rows, len(dst)).AddMulVecT(dst, sources)
	u.addNoise(dst, u.Chosen[place], from)
	kernel.Arcsine(dst)
	u.flipWithin(dst, u.Chosen[place], from)
}

// CovarianceBefore sets dst to the covariances of the output in a place with the
// outputs in the places before it, given the sources from Set.
func (u Subset) CovarianceBefore(dst []float64, place int, sources []float64) {
	dst = dst[:place]
	clear(dst)
	u.Sources.AddMulVecT(dst, sources)
	i := u.Chosen[place]
	for k, j := range u.Chosen[:place] {
		if shared := u.rows[i].Overlap(u.rows[j]); shared != 0 {
			dst[k] += shared * u.Scale[i] * u.Scale[j]
		}
	}
	kernel.Arcsine(dst)
	if u.kept != nil {
		for k, j := range u.Chosen[:place] {
			dst[k] *= u.kept[i] * u.kept[j]
		}
	}
}
