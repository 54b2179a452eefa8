package dense

import (
	"math"

	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// ParallelOrder is the order from which work on a symmetric matrix is shared
// between cores. It is a round value, and changes no result.
const ParallelOrder = 768

// Cholesky is the factorization C = UᵀU of a positive semidefinite matrix.
//
// A variable whose pivot does not exceed the floor depends on earlier ones, to
// working precision, and is dropped: solutions are zero there.
type Cholesky struct {
	u       Matrix    // U, of which only the part above the 4×4 diagonal blocks is valid
	inverse []float64 // the inverse transpose of each diagonal block, row by row
	floor   float64
	kept    int // the number of variables that were not dropped
}

// System returns room for [C X], where C is n×n and X holds rhs right-hand sides, and views of
// C and X. The contents are arbitrary, so the caller fills the padding too.
func (s *Scratch) System(n, rhs int) (system, c, x Matrix) {
	system = s.Dirty(n, Pad(n)+Pad(rhs))
	c = system.Slice(0, 0, n, n)
	x = system.Slice(0, Pad(n), n, rhs)
	return system, c, x
}

// Factor overwrites the upper triangle of the symmetric matrix at the left of
// system with its factor, and any columns X beside it with U⁻ᵀX.
func (s *Scratch) Factor(system Matrix, floor float64) Cholesky {
	c := s.Cholesky(system, floor)
	c.Factor()
	return c
}

// Cholesky returns a factorization that has yet to be computed, for a system that will be
// filled many times. Call [Cholesky.Factor] after each.
func (s *Scratch) Cholesky(system Matrix, floor float64) Cholesky {
	system.Cols = Pad(system.Cols)
	return Cholesky{u: system, inverse: s.take(lanes * Pad(system.Rows)), floor: floor}
}

// Factor factors the system as it now stands.
func (c *Cholesky) Factor() {
	c.kept = 0
	if c.u.Rows > depthBlock {
		c.kept = c.factorPacked()
		return
	}
	// Each strip of four rows loses what the rows above it explain, and is divided by its diagonal block.
	u := &c.u
	for i := 0; i < u.Rows; i += lanes {
		rows := u.from(i, i)
		cols := u.Cols - i
		if i > 0 {
			kernel.MulStrip(rows, u.leftT(i), u.from(0, i), i, cols, -1, kernel.Accumulate)
		}
		c.invertBlock(i)
		kernel.MulStrip(rows, c.block(i), rows, lanes, cols, 1, kernel.Overwrite)
	}
}

// Dropped returns the number of dropped variables.
func (c *Cholesky) Dropped() int { return c.u.Rows - c.kept }

// LogDet returns ln det C, if no variable was dropped.
func (c *Cholesky) LogDet() float64 {
	sum := 0.0
	for i := range c.u.Rows {
		reciprocal := c.inverse[lanes*i+i%lanes] // 1/Uᵢᵢ
		sum -= 2 * math.Log(reciprocal)
	}
	return sum
}

// invertBlock factors the 4×4 diagonal block that starts at row i, and stores the inverse transpose
// of its factor.
func (c *Cholesky) invertBlock(i int) {
	a := c.u.Strip(i, i)
	a0 := a.Data[:lanes]
	a1 := a.Data[a.Stride:][:lanes]
	a2 := a.Data[2*a.Stride:][:lanes]
	a3 := a.Data[3*a.Stride:][:lanes]

	// The factor has the entries uᵢⱼ, and dᵢ is 1/uᵢᵢ.
	d0 := c.takePivot(a0[0])
	u01 := a0[1] * d0
	u02 := a0[2] * d0
	u03 := a0[3] * d0
	d1 := c.takePivot(a1[1] - u01*u01)
	u12 := (a1[2] - u01*u02) * d1
	u13 := (a1[3] - u01*u03) * d1
	d2 := c.takePivot(a2[2] - u02*u02 - u12*u12)
	u23 := (a2[3] - u02*u03 - u12*u13) * d2
	d3 := c.takePivot(a3[3] - u03*u03 - u13*u13 - u23*u23)

	// Forward substitution gives the entries tᵢⱼ of the inverse transpose.
	t10 := -u01 * d0 * d1
	t21 := -u12 * d1 * d2
	t32 := -u23 * d2 * d3
	t20 := -(u02*d0 + u12*t10) * d2
	t31 := -(u13*d1 + u23*t21) * d3
	t30 := -(u03*d0 + u13*t10 + u23*t20) * d3
	block := (*[lanes * lanes]float64)(c.inverse[lanes*i:])
	*block = [...]float64{
		d0, 0, 0, 0,
		t10, d1, 0, 0,
		t20, t21, d2, 0,
		t30, t31, t32, d3,
	}
}

// takePivot returns 1/√pivot and counts the variable as kept, or returns 0 to drop it.
func (c *Cholesky) takePivot(pivot float64) float64 {
	if !(pivot > c.floor) { // A NaN is dropped too.
		return 0
	}
	c.kept++
	return math.Sqrt(pivot) * (1 / pivot) // The root and the quotient run side by side.
}

// block returns the inverse transpose of the diagonal block of U that starts at row i.
func (c *Cholesky) block(i int) kernel.Left {
	return kernel.Left{Data: c.inverse[lanes*i:], Row: lanes, Step: 1}
}

// SolveT overwrites x with U⁻ᵀx.
func (c *Cholesky) SolveT(x Matrix) {
	cols := Pad(x.Cols)
	for i := 0; i < x.Rows; i += lanes {
		rows := x.from(i, 0)
		if i > 0 {
			kernel.MulStrip(rows, c.u.leftT(i), x.from(0, 0), i, cols, -1, kernel.Accumulate)
		}
		kernel.MulStrip(rows, c.block(i), rows, lanes, cols, 1, kernel.Overwrite)
	}
}

// Solve overwrites x with U⁻¹x.
func (c *Cholesky) Solve(x Matrix) {
	cols := Pad(x.Cols)
	for i := Pad(x.Rows) - lanes; i >= 0; i -= lanes {
		rows := x.from(i, 0)
		block := c.block(i)
		if next := i + lanes; next < x.Rows {
			kernel.MulStrip(rows, c.u.left(i, next), x.from(next, 0), x.Rows-next, cols, -1, kernel.Accumulate)
		}
		transposed := kernel.Left{Data: block.Data, Row: block.Step, Step: block.Row}
		kernel.MulStrip(rows, transposed, rows, lanes, cols, 1, kernel.Overwrite)
	}
}

// Invert sets dst to C⁻¹.
func (c *Cholesky) Invert(dst Matrix) {
	dst.Clear()
	dst.AddDiagonal(1)
	c.SolveT(dst)
	c.Solve(dst)
}
