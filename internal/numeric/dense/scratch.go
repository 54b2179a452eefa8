package dense

import (
	"runtime"
	"sync"
	"unsafe"
	"weak"
)

// Scratch hands out temporary memory and takes it all back at once. Only the
// memory is reused from call to call, never its contents. A nil Scratch
// allocates memory that may be kept.
type Scratch struct {
	// Small buffers are cut from the chunks one after another, so that they share few lines of cache.
	chunks        [][]float64
	chunk, offset int // where the next small buffer starts
	inChunks      int // the number of values in all the chunks

	large []*[]float64 // the large buffers that are handed out
}

var scratches = sync.Pool{New: func() any { return new(Scratch) }}

// These sizes count values. They are round numbers, and change no result.
const (
	// leastChunk, 64 KiB, is the least size of a chunk.
	leastChunk = 1 << 13
	// From largeBuffer, 512 KiB, on, a buffer is shared through the idle list. Otherwise every
	// Scratch would end up holding one of its own.
	largeBuffer = 1 << 16
	// From hugeScratch, 1 GiB, on, the memory of a Scratch is freed as soon as it is released.
	hugeScratch = 1 << 27
)

// idle lists the large buffers that are not in use. Its pointers are weak, so the collector may free them.
var idle struct {
	sync.Mutex
	buffers []weak.Pointer[[]float64]
}

// takeLarge returns a buffer of n to 2n values, which is an idle one if any fits.
func takeLarge(n int) *[]float64 {
	idle.Lock()
	var found *[]float64
	stillIdle := idle.buffers[:0]
	for _, pointer := range idle.buffers {
		buffer := pointer.Value()
		switch {
		case buffer == nil: // The collector has freed it.
		case found == nil && n <= len(*buffer) && len(*buffer) <= 2*n:
			found = buffer
		default:
			stillIdle = append(stillIdle, pointer)
		}
	}
	idle.buffers = stillIdle
	idle.Unlock()
	if found == nil {
		found = new(make([]float64, n))
	}
	return found
}

// Borrow returns a Scratch for one goroutine, which calls Release when it is done.
func Borrow() *Scratch { return scratches.Get().(*Scratch) }

// Release ends the life of s and of everything that it handed out.
func (s *Scratch) Release() {
	values := s.inChunks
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
func WholeLines(n int) int { return (n + cacheLine - 1) &^ (cacheLine - 1) }

// take returns n arbitrary values.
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
	// Go on to the next chunk if the current one is in use and has too little left.
	if s.offset > 0 && s.offset+size > len(s.chunks[s.chunk]) {
		s.chunk++
		s.offset = 0
	}
	if s.chunk == len(s.chunks) {
		s.chunks = append(s.chunks, nil)
	}
	// Nothing points into an unused chunk, so a larger one can take its place.
	if s.offset == 0 && size > len(s.chunks[s.chunk]) {
		chunk := make([]float64, max(size, leastChunk))
		s.inChunks += len(chunk) - len(s.chunks[s.chunk])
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

// Apart returns an input that writing to the output cannot change. If the two overlap, that is a copy in memory from s.
func (s *Scratch) Apart(input, output []float64) []float64 {
	if !Overlap(input, output) {
		return input
	}
	return append(s.take(len(input))[:0], input...)
}

// Overlap reports whether two slices share an element.
func Overlap[T any](a, b []T) bool {
	return len(a) > 0 && len(b) > 0 &&
		uintptr(unsafe.Pointer(&a[0])) <= uintptr(unsafe.Pointer(&b[len(b)-1])) &&
		uintptr(unsafe.Pointer(&b[0])) <= uintptr(unsafe.Pointer(&a[len(a)-1]))
}
