package lanes

import "github.com/onebit-mimo/onebit/internal/numeric/dense"

// These methods move values between the lanes and ordinary memory.

// At returns element i of one lane.
func (w Width) At(v Vector, i, lane int) float64 {
	if w > Widest {
		return float64(v.compact()[i*int(w)+lane])
	}
	return v[i*int(w)+lane]
}

// SetAt sets element i of one lane.
func (w Width) SetAt(v Vector, i, lane int, value float64) {
	if w > Widest {
		v.compact()[i*int(w)+lane] = float32(value)
	} else {
		v[i*int(w)+lane] = value
	}
}

// Put copies x into the leading elements of one lane of v.
func (w Width) Put(v Vector, lane int, x []float64) {
	if w > Widest {
		scatter(v.compact(), lane, int(w), x)
	} else {
		scatter(v, lane, int(w), x)
	}
}

// scatter copies x into dst, from the index at on and with the given step.
func scatter[Float float32 | float64](dst []Float, at, step int, x []float64) {
	for _, value := range x {
		dst[at] = Float(value)
		at += step
	}
}

// Get fills x from the leading elements of one lane of v.
func (w Width) Get(x []float64, v Vector, lane int) {
	if w > Widest {
		gather(x, v.compact(), lane, int(w))
	} else {
		gather(x, v, lane, int(w))
	}
}

// gather fills dst from x, from the index at on and with the given step.
func gather[Float float32 | float64](dst []float64, x []Float, at, step int) {
	for i := range dst {
		dst[i] = float64(x[at])
		at += step
	}
}

// PutRows copies each row of a into the leading elements of a lane of v. If there are more lanes than
// rows, the spare lanes repeat the last row.
func (w Width) PutRows(v Vector, a dense.Matrix) {
	if w == Widest && a.Rows == int(w) {
		dense.Over(v, int(w)).CopyT(a)
		return
	}
	for lane := range int(w) {
		w.Put(v, lane, a.Row(min(lane, a.Rows-1)))
	}
}

// GetRows fills each row of a from the leading elements of a lane of v.
func (w Width) GetRows(a dense.Matrix, v Vector) {
	if w == Widest {
		a.CopyT(dense.Matrix{Rows: a.Cols, Cols: a.Rows, Stride: int(w), Data: v})
		return
	}
	for lane := range a.Rows {
		w.Get(a.Row(lane), v, lane)
	}
}

// AddSums adds to dst[i] the sum of element i of v over the first count lanes.
func (w Width) AddSums(dst []float64, v Vector, count int) {
	if w > Widest {
		addSums(dst, v.compact(), int(w), count)
	} else {
		addSums(dst, v, int(w), count)
	}
}

func addSums[Float float32 | float64](dst []float64, x []Float, step, count int) {
	for i := range dst {
		var sum Float
		for _, value := range x[i*step:][:count] {
			sum += value
		}
		dst[i] += float64(sum)
	}
}

// Fill copies x into the leading elements of every lane of v.
func (w Width) Fill(v Vector, x []float64) { fill(w, w.Part(v, 0, len(x)), x) }

//lanes:kernel
func fillLane(v Vector, x []float64) {
	for i := range v {
		v[i] = x[i]
	}
}

// Tally adds up many Vectors, and all their lanes. A sum across lanes is slow, so the Vectors whose lanes
// all count are first added lane by lane, and summed across only once, in Sums.
type Tally struct {
	width Width
	full  Vector    // the sum, in each lane, of the Vectors whose lanes all counted
	sums  []float64 // the sum over the lanes of all the other Vectors
}

// NewTally returns an empty Tally for Vectors of n elements, in memory from s.
func (w Width) NewTally(s *dense.Scratch, n int) Tally {
	return Tally{width: w, full: w.Vector(s, n), sums: s.Vector(n)}
}

// Add adds the first count lanes of v to the tally.
func (t *Tally) Add(v Vector, count int) {
	if count == int(t.width) {
		t.width.Add(t.full, v)
	} else {
		t.width.AddSums(t.sums, v, count)
	}
}

// Sums returns the sum of each element over all that has been counted.
func (t *Tally) Sums() []float64 {
	t.width.AddSums(t.sums, t.full, int(t.width))
	t.full.Clear()
	return t.sums
}
