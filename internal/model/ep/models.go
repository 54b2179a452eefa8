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

// newModels returns models with the given F and Noise, in memory from s. They need a call of derive.
func newModels(s *dense.Scratch, f lanes.Matrix, noise lanes.Vector, unit float64) Models {
	w := f.Width
	return Models{
		F:          f,
		Noise:      noise,
		Unit:       unit,
		precisions: w.Vector(s, f.Rows),
		weighted:   w.Matrix(s, f.Rows, f.Cols),
		gram:       w.Matrix(s, f.Cols, f.Cols),
	}
}

// derive sets precisions, weighted and gram from F and Noise.
func (m *Models) derive() {
	reciprocals(m.F.Width, m.precisions, m.Noise)
	if m.F.Cols > 0 {
		m.weighted.ScaleRows(&m.F, m.precisions)
		m.gram.MulTUpper(&m.F, &m.weighted)
	}
}

//lanes:kernel
func reciprocalsLane(dst, x lanes.Vector) {
	for i := range x {
		dst[i] = 1 / x[i]
	}
}

// Shared returns m for all lanes to share. It keeps m's F and Noise, and takes any other memory from s.
func (m *Model) Shared(s *dense.Scratch) Models {
	shared := newModels(s, lanes.Alone(m.F), m.Noise, m.Unit)
	shared.Power = m.Power
	shared.derive()
	return shared
}

// join puts each of the models, which have one Unit, in a lane. The memory is from s. Spare lanes
// repeat the last model. A model with fewer sources than another gets more, which have no gain.
func join(s *dense.Scratch, w lanes.Width, models []Model) Models {
	samples := models[0].F.Rows
	f := w.Matrix(s, samples, mostSources(models))
	all := newModels(s, f, w.Vector(s, samples), models[0].Unit)
	for lane := range int(w) {
		m := &models[min(lane, len(models)-1)]
		all.F.Put(lane, m.F)
		w.Put(all.Noise, lane, m.Noise)
	}
	all.derive()
	return all
}

func mostSources(models []Model) int {
	sources := 0
	for i := range models {
		sources = max(sources, models[i].F.Cols)
	}
	return sources
}
