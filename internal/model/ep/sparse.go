package ep

import (
	"github.com/onebit-mimo/onebit/internal/model/linkgraph"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// sparse is the Gaussian over the samples given that the sources are zero. Its precision is the
// noise's plus a term for each site, and is factored as LDLᵀ. Vectors over the samples end with
// the ground's element, which is zero.
type sparse struct {
	linkgraph.Pattern

	diagonal lanes.Vector // D⁻¹, once factored
	lower    lanes.Vector // L, by entry

	means       lanes.Vector
	variances   lanes.Vector
	covariances lanes.Vector // by entry
}

func newSparse(s *dense.Scratch, w lanes.Width, p *linkgraph.Pattern) sparse {
	nodes := len(p.Order) + 1
	return sparse{
		Pattern:     *p,
		diagonal:    w.Vector(s, nodes),
		lower:       w.Dirty(s, len(p.Entries)),
		means:       w.Vector(s, nodes),
		variances:   w.Vector(s, nodes),
		covariances: w.Dirty(s, len(p.Entries)),
	}
}

// infer computes the Gaussian, given the precision of each sample's noise.
func (f *sparse) infer(w lanes.Width, noisePrecisions lanes.Vector, sites *Evidence) {
	f.diagonal.Copy(noisePrecisions)
	f.means.Clear()
	f.lower.Clear()
	f.covariances.Clear()
	f.addSites(w, sites)
	f.factor(w)
	f.invert(w)
}

// addSitesLane adds each site's term to the precision, and to the slopes, which the means hold until
// they are solved for.
//
//lanes:kernel
func (f *sparse) addSitesLane(sites *Evidence) {
	diagonal, slopes := f.diagonal, f.means
	ground := int32(len(f.Order))
	for i, link := range f.Links {
		site := sites.At(i)
		plus, minus := link[0], link[1]
		diagonal[plus] += site.Precision
		slopes[plus] += site.Slope
		if minus != ground {
			diagonal[minus] += site.Precision
			slopes[minus] -= site.Slope
			f.lower[f.EntryOf[i]] -= site.Precision
		}
	}
}

// factorLane turns the precision into L and D⁻¹, and multiplies the means by L⁻¹.
//
// Here and in invertLane, a and b are two entries of a sample's column, and e is the entry that joins their rows.
//
//lanes:kernel
func (f *sparse) factorLane() {
	diagonal, lower := f.diagonal, f.lower
	for _, sample := range f.Order {
		inverse := 1 / diagonal[sample]
		diagonal[sample] = inverse
		mean, end := f.means[sample], f.Columns[sample].End
		for a := f.Columns[sample].First; a < end; a++ {
			l, row := lower[a]*inverse, f.Entries[a][1]
			diagonal[row] -= l * lower[a]
			f.means[row] -= l * mean
			e := f.Columns[row].First
			for b := a + 1; b < end; b++ {
				e = f.Seek(e, f.Entries[b][1])
				lower[e] -= l * lower[b]
				e++
			}
			lower[a] = l
		}
	}
}

// invertLane finishes the means. It computes the inverse of the precision on the diagonal and on the
// entries of L, by the recurrence of K. Takahashi, J. Fagan and M.-S. Chen, "Formation of a sparse
// bus impedance matrix and its application to short circuit study", PICA 1973.
//
//lanes:kernel
func (f *sparse) invertLane() {
	covariances, lower := f.covariances, f.lower
	for i := len(f.Order) - 1; i >= 0; i-- {
		sample := f.Order[i]
		variance, end := f.diagonal[sample], f.Columns[sample].End
		mean := variance * f.means[sample]
		for a := f.Columns[sample].First; a < end; a++ {
			l, row := lower[a], f.Entries[a][1]
			mean -= l * f.means[row]
			covariance := covariances[a] - l*f.variances[row]
			e := f.Columns[row].First
			for b := a + 1; b < end; b++ {
				e = f.Seek(e, f.Entries[b][1])
				covariance -= lower[b] * covariances[e]
				covariances[b] -= l * covariances[e]
				e++
			}
			covariances[a] = covariance
			variance -= l * covariance
		}
		f.means[sample] = mean
		f.variances[sample] = variance
	}
}

// addMarginalsLane sets the mean of each site's difference from those of the samples, and adds its
// variance given the sources.
//
//lanes:kernel
func (f *sparse) addMarginalsLane(means, variances, sampleMeans lanes.Vector) {
	ground := int32(len(f.Order))
	for i, link := range f.Links {
		plus, minus := link[0], link[1]
		mean, variance := sampleMeans[plus], f.variances[plus]
		if minus != ground {
			mean -= sampleMeans[minus]
			variance += f.variances[minus] - 2*f.covariances[f.EntryOf[i]]
		}
		means[i] = mean
		variances[i] += variance
	}
}
