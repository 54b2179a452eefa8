package dense

import "sync"

// Scratch hands out temporary memory and takes it all back at once. Only the
// memory is reused from call to call, never its contents. A nil Scratch
// allocates memory that may be kept.
type Scratch struct {
	buffers [][]float64
	used    int
}

var scratches = sync.Pool{New: func() any { return new(Scratch) }}

// Borrow returns a Scratch for one goroutine.
func Borrow() *Scratch { return scratches.Get().(*Scratch) }

// Release ends the life of s and of everything that it handed out.
func (s *Scratch) Release() {
	s.used = 0
	scratches.Put(s)
}

func (s *Scratch) take(n int) []float64 {
	if s == nil {
		return make([]float64, n)
	}
	if s.used == len(s.buffers) {
		s.buffers = append(s.buffers, nil)
	}
	if len(s.buffers[s.used]) < n {
		s.buffers[s.used] = make([]float64, n)
	}
	s.used++
	return s.buffers[s.used-1][:n]
}

// Vector returns n zeros, with zero padding in its capacity.
func (s *Scratch) Vector(n int) []float64 {
	v := s.take(Pad(n))
	clear(v)
	return v[:n]
}

// Matrix returns a matrix of zeros.
func (s *Scratch) Matrix(rows, cols int) Matrix {
	m := s.Dirty(rows, cols)
	clear(m.Data)
	return m
}

// Dirty returns a matrix of arbitrary contents, padding included.
func (s *Scratch) Dirty(rows, cols int) Matrix {
	m, size := shape(rows, cols)
	m.Data = s.take(size)
	return m
}
