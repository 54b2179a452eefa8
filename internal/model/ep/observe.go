package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Observe gives the state the outputs z of one vector for each lane, laid end to end.
// If there are fewer, the spare lanes repeat the last. Of perfect outputs it heeds those that no
// others imply. Outputs that err are each evidence of their own.
func (s *Solver) Observe(z []float64) {
	if s.hasOwnPattern() {
		s.observeAlone(z)
		return
	}
	w, rows := s.width, s.net.Rows()
	vectors := dense.Over(z, len(rows))
	s.reset(w, len(rows))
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

// pruneOne sets the signs of one lane to the outputs z, with those that prune drops as 0.
func (s *Solver) pruneOne(lane int, z []float64) {
	defer s.scratch.Rewind(s.scratch.Mark())
	signs := s.scratch.Vector(len(z))
	copy(signs, z)
	s.ordering.prune(s.net.Samples(), s.net.Links(), signs)
	s.ordering.silence(s.net.Links(), signs)
	s.width.Put(s.signs, lane, signs)
}

func (s *Solver) hasOwnPattern() bool { return s.net.prunes && s.width == 1 }

// observeAlone gives sites only to the outputs that no others imply.
func (s *Solver) observeAlone(z []float64) {
	samples := s.net.Samples()
	s.ordering.prune(samples, s.net.Links(), z)
	s.own.links = append(s.own.links[:0], s.ordering.kept...)
	s.reset(lanes.One, len(s.own.links))
	for i, link := range s.own.links {
		s.signs[i] = 1
		if int(link[0]) == samples { // The ground can only be a link's minus.
			s.own.links[i] = kernel.Link{link[1], link[0]}
			s.signs[i] = -1
		}
	}
	s.analyzer.analyze(&s.own, samples)
	s.usePattern(&s.own)
}

// Bound is Observe for one lane and no comparators, where it is known that
// low[i] ≤ y[i] < high[i], in the model's units. One end of each interval may be infinite.
func (s *Solver) Bound(low, high []float64) {
	s.reset(lanes.One, len(low))
	s.matching.spans = s.scratch.Vector(len(low))
	for i := range low {
		s.matching.spans[i] = high[i] - low[i]
		s.signs[i], s.shifts[i] = 1, -low[i]
		if math.IsInf(low[i], -1) {
			s.signs[i], s.shifts[i] = -1, -high[i]
		}
	}
}
