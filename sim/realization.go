package sim

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
)

// purpose names one of a realization's random streams. With a stream for each,
// no point's result depends on which other points are running.
type purpose uint64

const (
	forFading purpose = iota
	forDesign
	forPilots
	forData
	forOrder // of Matrices, with a stream for each pass
)

// realization is one unit of work.
type realization struct {
	study *Study
	index int
	// The channel at each step of time, the drawn one first and the true one last.
	history []*channel.Matrix
}

func (s *Study) source(index int, p purpose) rand.Source {
	var key [32]byte
	for i, word := range [...]uint64{s.Seed, uint64(index), uint64(p)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	return rand.NewChaCha8(key)
}

func (r *realization) source(p purpose) rand.Source { return r.study.source(r.index, p) }

func (r *realization) truth() *channel.Matrix { return r.history[len(r.history)-1] }

func (w *worker) realization(index int) (*realization, error) {
	s := w.study
	r := &realization{study: s, index: index}
	src := r.source(forFading)
	h, err := w.draw(index, src)
	if err != nil {
		return nil, err
	}
	steps := 0
	switch s.Knowledge {
	case Outdated:
		steps = 1
	case Tracked:
		steps = s.Blocks - 1
	case Perfect, Estimated:
	}
	r.history = append(r.history, h)
	for range steps {
		if h, err = channel.GaussMarkov(src, h, math.Sqrt(s.Lambda), s.Prior); err != nil {
			return nil, err
		}
		r.history = append(r.history, h)
	}
	return r, nil
}

func (w *worker) draw(index int, src rand.Source) (h *channel.Matrix, err error) {
	s := w.study
	if n := len(s.Matrices); n > 0 {
		// Measured channels come in order of place or time. Shuffled, any part of a
		// run is a fair sample of them.
		if w.order == nil || w.pass != index/n {
			w.pass, w.order = index/n, rand.New(s.source(index/n, forOrder)).Perm(n)
		}
		h = s.Matrices[w.order[index%n]]
	} else if h, err = s.Model.Draw(src, s.Antennas, s.Users); err != nil {
		return nil, err
	}
	if err := s.fits(h); err != nil {
		return nil, fmt.Errorf("the channel that the Model drew: %w", err)
	}
	if s.Normalize {
		return h.Normalized()
	}
	return h, nil
}

// pilots returns what the antennas receive in each block of pilots.
func (r *realization) pilots(noiseVar float64) ([][]complex128, error) {
	sent, src := r.study.Pilots.(*mat.CDense).RawCMatrix(), r.source(forPilots)
	received := make([][]complex128, len(r.history))
	for i, h := range r.history {
		received[i] = make([]complex128, sent.Rows*r.study.Antennas)
		if err := (channel.Link{H: h, SignalVar: 1, NoiseVar: noiseVar}).TransmitBatch(received[i], sent.Data, src); err != nil {
			return nil, err
		}
	}
	return received, nil
}
