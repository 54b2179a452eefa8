package ep

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Models is a [Model] in each lane, made ready for a solver. If it has only one lane, then all the lanes of a
// solver share that model.
type Models struct {
	F           lanes.Matrix
	Noise       lanes.Vector
	Power, Unit float64

	// With N the covariance of the noise, these are N⁻¹, N⁻¹F and the upper triangle of FᵀN⁻¹F.
	precisions     lanes.Vector
	weighted, gram lanes.Matrix
}

// Draft is [Models] whose F and Noise are being written.
type Draft Models

// NewDraft returns room for the models of so many samples and sources, in memory from s.
func NewDraft(s *dense.Scratch, w lanes.Width, samples, sources int, unit float64) Draft {
	return draftOf(s, w.Matrix(s, samples, sources), w.Vector(s, samples), unit)
}

// draftOf returns a draft that keeps the given F and Noise, and takes any other memory from s.
func draftOf(s *dense.Scratch, f lanes.Matrix, noise lanes.Vector, unit float64) Draft {
	w := f.Width
	return Draft{
		F:          f,
		Noise:      noise,
		Unit:       unit,
		precisions: w.Vector(s, f.Rows),
		weighted:   w.Matrix(s, f.Rows, f.Cols),
		gram:       w.Matrix(s, f.Cols, f.Cols),
	}
}

// Finish returns the models, which last until the draft is changed.
func (d *Draft) Finish() *Models {
	reciprocals(d.F.Width, d.precisions, d.Noise)
	if d.F.Cols > 0 {
		d.weighted.ScaleRows(&d.F, d.precisions)
		d.gram.MulTUpper(&d.F, &d.weighted)
	}
	return (*Models)(d)
}

//lanes:kernel
func reciprocalsLane(dst, x lanes.Vector) {
	for i := range x {
		dst[i] = 1 / x[i]
	}
}

// Shared returns m for all lanes to share. It keeps m's F and Noise, and takes any other memory from s.
func (m *Model) Shared(s *dense.Scratch) Models {
	shared := draftOf(s, lanes.Alone(m.F), m.Noise, m.Unit)
	shared.Power = m.Power
	return *shared.Finish()
}

// Join puts each of the models, which have one Unit, in a lane. The memory is from s. Spare lanes
// repeat the last model. A model with fewer sources than another gets more, which have no gain.
func Join(s *dense.Scratch, w lanes.Width, models []Model) Models {
	all := NewDraft(s, w, models[0].F.Rows, MostSources(models), models[0].Unit)
	for lane := range int(w) {
		m := &models[min(lane, len(models)-1)]
		all.F.Put(lane, m.F)
		w.Put(all.Noise, lane, m.Noise)
	}
	return *all.Finish()
}

// MostSources returns the largest number of sources among the models.
func MostSources(models []Model) int {
	sources := 0
	for i := range models {
		sources = max(sources, models[i].F.Cols)
	}
	return sources
}
