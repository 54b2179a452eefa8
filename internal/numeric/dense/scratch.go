package dense

import (
	"runtime"
	"slices"
	"sync"
	"weak"
)

// Scratch hands out temporary memory and takes it all back at once. Only the
// memory is reused from call to call, never its contents. A nil Scratch
// allocates memory that may be kept.
type Scratch struct {
	// Small buffers are cut from the chunks one after another, so that they share few lines of cache.
	chunks        [][]float64
	chunk, offset int // where the next one starts
	large         []*[]float64
	kept          int // the values in chunks
}

var scratches = sync.Pool{New: func() any { return new(Scratch) }}

// A Scratch keeps its small buffers. Large ones are shared, or every Scratch
// would end up holding one. The collector frees those that it finds idle.
const largeBuffer = 1 << 16

// leastChunk is the least number of values in a chunk.
const leastChunk = 1 << 13

var idle struct {
	sync.Mutex
	buffers []weak.Pointer[[]float64]
}

// takeLarge returns a buffer of n to 2n values.
func takeLarge(n int) *[]float64 {
	var found *[]float64
	idle.Lock()
	idle.buffers = slices.DeleteFunc(idle.buffers, func(p weak.Pointer[[]float64]) bool {
		buffer := p.Value()
		if buffer != nil && found == nil && n <= len(*buffer) && len(*buffer) <= 2*n {
			found = buffer
		}
		return buffer == nil || buffer == found
	})
	idle.Unlock()
	if found == nil {
		found = new(make([]float64, n))
	}
	return found
}

// Borrow returns a Scratch for one goroutine.
func Borrow() *Scratch { return scratches.Get().(*Scratch) }

// hugeScratch is the number of values, 1 GiB, from which a Scratch is not kept for reuse.
const hugeScratch = 1 << 27

// Release ends the life of s and of everything that it handed out.
func (s *Scratch) Release() {
	values := s.kept
	for _, buffer := range s.large {
		values += len(*buffer)
	}
	if values >= hugeScratch {
		// The collector would let the heap grow to twice this much before it looked again.
		*s = Scratch{}
		runtime.GC()
	}
	s.Rewind(Mark{})
	scratches.Put(s)
}

// Mark is how much a Scratch has handed out.
type Mark struct{ chunk, offset, large int }

// Mark returns the point for Rewind to go back to.
func (s *Scratch) Mark() Mark { return Mark{chunk: s.chunk, offset: s.offset, large: len(s.large)} }

// Rewind takes back what s has handed out since the mark.
func (s *Scratch) Rewind(m Mark) {
	for i := m.large; i < len(s.large); i++ {
		idle.Lock()
		idle.buffers = append(idle.buffers, weak.Make(s.large[i]))
		idle.Unlock()
		s.large[i] = nil
	}
	s.chunk, s.offset = m.chunk, m.offset
	s.large = s.large[:m.large]
}

// WholeLines rounds a number of values up to whole lines of cache. Go starts memory of such a size
// on a line, so that no load of a whole register straddles two.
func WholeLines(n int) int {
	const line = 8
	return (n + line - 1) &^ (line - 1)
}

func (s *Scratch) take(n int) []float64 {
	if s == nil {
		return make([]float64, n)
	}
	if n >= largeBuffer {
		buffer := takeLarge(n)
		s.large = append(s.large, buffer)
		return (*buffer)[:n]
	}
	size := WholeLines(n)
	if s.offset > 0 && s.offset+size > len(s.chunks[s.chunk]) {
		s.chunk++
		s.offset = 0
	}
	if s.chunk == len(s.chunks) {
		s.chunks = append(s.chunks, nil)
	}
	if s.offset == 0 && size > len(s.chunks[s.chunk]) {
		chunk := make([]float64, max(size, leastChunk))
		s.kept += len(chunk) - len(s.chunks[s.chunk])
		s.chunks[s.chunk] = chunk
	}
	start := s.offset
	s.offset += size
	return s.chunks[s.chunk][start : start+n : start+size]
}

// Vector returns n zeros, with zero padding in its capacity.
func (s *Scratch) Vector(n int) []float64 {
	v := s.take(Pad(n))
	clear(v)
	return v[:n]
}

// DirtyVector returns n arbitrary values.
func (s *Scratch) DirtyVector(n int) []float64 { return s.take(n) }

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
