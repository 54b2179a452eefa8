package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Observe gives the state the outputs z of one vector for each lane, laid end to end.
// If there are fewer, the spare lanes repeat the last. Of perfect outputs it keeps only those that no
// others imply. If outputs may err, it keeps all, since each is then evidence of its own.
func (s *Solver) Observe(z []float64) {
	if s.hasOwnPattern() {
		s.observeAlone(z)
		return
	}
	w := s.width
	outputs := len(s.net.Rows())
	vectors := dense.Over(z, outputs)
	s.reset(w, outputs)
	w.PutRows(s.signs, vectors)
	if !s.net.prunes {
		return
	}
	s.closure.silenceImplied(w, s.signs)
	for lane := range int(w) {
		if w.At(s.closure.contradictions, 0, lane) > 0 {
			s.pruneOne(lane, vectors.Row(min(lane, vectors.Rows-1)))
		}
	}
}

// pruneOne sets the signs of one lane to the outputs z, and silences those that [ordering.prune] drops. It is for
// outputs that contradict each other, which the closure cannot resolve.
func (s *Solver) pruneOne(lane int, z []float64) {
	defer s.scratch.Rewind(s.scratch.Mark())
	signs := s.scratch.Vector(len(z))
	copy(signs, z)
	s.ordering.prune(s.net.Samples(), s.net.Links(), signs)
	s.ordering.silence(s.net.Links(), signs)
	s.width.Put(s.signs, lane, signs)
}

// hasOwnPattern reports whether the solver leaves implied outputs out, and so needs a pattern for each vector.
func (s *Solver) hasOwnPattern() bool { return s.net.prunes && s.width == 1 }

// observeAlone gives sites only to the outputs that no others imply.
func (s *Solver) observeAlone(z []float64) {
	samples := s.net.Samples()
	s.ordering.prune(samples, s.net.Links(), z)
	s.ownPattern.links = append(s.ownPattern.links[:0], s.ordering.kept...)
	s.reset(lanes.One, len(s.ownPattern.links))
	for i, link := range s.ownPattern.links {
		s.signs[i] = 1
		if int(link[0]) == samples { // The ground can only be a link's minus.
			s.ownPattern.links[i] = kernel.Link{link[1], link[0]}
			s.signs[i] = -1
		}
	}
	s.analyzer.analyze(&s.ownPattern, samples)
	s.usePattern(&s.ownPattern)
}

// Bound is Observe for one lane and no comparators, where it is known that
// low[i] ≤ y[i] < high[i], in the model's units. One end of each interval may be infinite.
func (s *Solver) Bound(low, high []float64) {
	s.reset(lanes.One, len(low))
	s.matching.spans = s.scratch.Vector(len(low))
	for i := range low {
		s.matching.spans[i] = high[i] - low[i]
		if math.IsInf(low[i], -1) {
			s.signs[i] = -1
			s.shifts[i] = -high[i]
		} else {
			s.signs[i] = 1
			s.shifts[i] = -low[i]
		}
	}
}
