package ep

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Observe starts the state afresh with the outputs z of one vector for each lane, laid end to end.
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
		if w.At(s.closure.agreements, 0, lane) < 0 { // The outputs contradict each other, which is rare.
			w.Put(s.signs, lane, s.ordering.prune(s.net.Samples(), rows, vectors.Row(min(lane, vectors.Rows-1))))
		}
	}
}

func (s *Solver) hasOwnPattern() bool { return s.net.prunes && s.width == 1 }

// observeAlone gives sites only to the outputs that no others imply.
func (s *Solver) observeAlone(z []float64) {
	samples, rows := s.net.Samples(), s.net.Rows()
	signs := s.ordering.prune(samples, rows, z)
	links := s.own.links[:0]
	for i, sign := range signs {
		if sign != 0 {
			signs[len(links)] = sign
			links = append(links, s.net.shared.links[i])
		}
	}
	s.own.links = links
	s.analyzer.analyze(&s.own, samples)
	s.usePattern(&s.own)
	s.reset(lanes.One, len(links))
	copy(s.signs, signs)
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
