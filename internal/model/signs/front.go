package signs

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Front is a front end z = sign(By), with B held as its rows. It is also B as a
// read-only mat.Matrix.
//
// A comparator.Network is defined as this type, so the packages above convert
// one to the other.
type Front struct {
	rows   []Row
	faults []Fault // by row, or nil if none has any

	// The entries of B in the column of sample i are taps[first[i]:first[i+1]], by
	// descending row. Those rows share the sample's noise.
	first []int32
	taps  []tap
}

// Fault is how an output errs: it is sign(b·y + e), and is then flipped with
// probability FlipRate. The Gaussian e has variance InputVar.
type Fault struct{ InputVar, FlipRate float64 }

// Kept returns the factor that flips leave of an output's mean. A flip multiplies the output by -1,
// so the factor is 1 - 2·FlipRate.
func (f Fault) Kept() float64 { return 1 - 2*f.FlipRate }

// tap is an entry of B: its row, and its sign.
type tap struct{ row, sign int32 }

// NewFront returns the front end with the given rows, which it does not copy.
func NewFront(samples int, rows []Row) *Front {
	// The taps are sorted by counting. First each first[i] becomes the end of sample i's taps. It
	// moves down as they are placed, and so finishes at their start.
	first := make([]int32, samples+1)
	for _, r := range rows {
		first[r.Plus]++
		if r.Minus != Ground {
			first[r.Minus]++
		}
	}
	for i := range samples {
		first[i+1] += first[i]
	}
	taps := make([]tap, first[samples])
	for i, r := range rows {
		first[r.Plus]--
		taps[first[r.Plus]] = tap{row: int32(i), sign: 1}
		if r.Minus != Ground {
			first[r.Minus]--
			taps[first[r.Minus]] = tap{row: int32(i), sign: -1}
		}
	}
	return &Front{rows: rows, first: first, taps: taps}
}

// Join returns the front end of several vectors laid end to end, each through
// its own front end: B_eff of equation (11), slot by slot.
func Join(fronts []*Front) *Front {
	var rows []Row
	var faults []Fault
	faulty := slices.ContainsFunc(fronts, (*Front).Faulty)
	samples := 0 // of the vectors so far
	for _, f := range fronts {
		for i, r := range f.rows {
			if faulty {
				faults = append(faults, f.Fault(i))
			}
			r.Plus += samples
			if r.Minus != Ground {
				r.Minus += samples
			}
			rows = append(rows, r)
		}
		samples += f.Samples()
	}
	joined := NewFront(samples, rows)
	joined.faults = faults
	return joined
}

// Assuming returns the same rows, each with the given fault.
func (f *Front) Assuming(fault Fault) *Front {
	assumed := *f
	assumed.faults = nil
	if fault != (Fault{}) {
		assumed.faults = slices.Repeat([]Fault{fault}, len(f.rows))
	}
	return &assumed
}

// Faulty reports whether any output errs.
func (f *Front) Faulty() bool { return f.faults != nil }

// Fault returns how an output errs. It is the zero Fault for a perfect output.
func (f *Front) Fault(output int) Fault {
	if f.faults == nil {
		return Fault{}
	}
	return f.faults[output]
}

// Equal reports whether two front ends are the same, or both nil.
func (f *Front) Equal(other *Front) bool {
	if f == other {
		return true
	}
	if f == nil || other == nil {
		return false
	}
	return slices.Equal(f.rows, other.rows) && slices.Equal(f.faults, other.faults)
}

// Rows returns the row of each output, which the caller must not change.
func (f *Front) Rows() []Row { return f.rows }

// Samples returns the length of y.
func (f *Front) Samples() int { return max(len(f.first)-1, 0) }

// Dims implements mat.Matrix.
func (f *Front) Dims() (rows, cols int) { return len(f.rows), f.Samples() }

// T implements mat.Matrix.
func (f *Front) T() mat.Matrix { return mat.Transpose{Matrix: f} }

// At implements mat.Matrix.
func (f *Front) At(i, j int) float64 {
	r := f.rows[i]
	switch j {
	case r.Plus:
		return r.Weight()
	case r.Minus:
		return -r.Weight()
	}
	return 0
}
