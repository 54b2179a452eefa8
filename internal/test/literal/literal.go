// Package literal is the paper's formulas as printed, in dense gonum matrices.
// It shares no code with the library, whose tests use it as their oracle.
package literal

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Pair is any type shaped like a comparator's pair.
type Pair interface{ ~struct{ Plus, Minus int } }

// Real returns the real form of a complex matrix: equation (2).
func Real(h mat.CMatrix) *mat.Dense {
	rows, cols := h.Dims()
	return Tabulate(2*rows, 2*cols, func(i, j int) float64 {
		v := h.At(i%rows, j%cols)
		blocks := [2][2]float64{
			{real(v), -imag(v)},
			{imag(v), real(v)},
		}
		return blocks[i/rows][j/cols]
	})
}

// Tabulate returns the matrix with the given elements.
func Tabulate(rows, cols int, at func(i, j int) float64) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(i, j int, _ float64) float64 { return at(i, j) }, m)
	return m
}

// Identity returns scale·I.
func Identity(n int, scale float64) *mat.DiagDense {
	d := mat.NewDiagDense(n, nil)
	for i := range n {
		d.SetDiag(i, scale)
	}
	return d
}

// Product returns scale times the product of the factors.
func Product(scale float64, factors ...mat.Matrix) *mat.Dense {
	p := mat.DenseCopyOf(factors[0])
	for _, f := range factors[1:] {
		var next mat.Dense
		next.Mul(p, mat.DenseCopyOf(f))
		p = &next
	}
	p.Scale(scale, p)
	return p
}

// Sum returns the sum of the terms.
func Sum(terms ...mat.Matrix) *mat.Dense {
	s := mat.DenseCopyOf(terms[0])
	for _, t := range terms[1:] {
		s.Add(s, t)
	}
	return s
}

// Symmetric returns the symmetric matrix that has the upper triangle of a square matrix.
func Symmetric(a mat.Matrix) *mat.SymDense {
	raw := mat.DenseCopyOf(a).RawMatrix()
	return mat.NewSymDense(raw.Rows, raw.Data)
}

// B returns the matrix of a network: equations (4) and (5).
func B[P Pair](antennas int, pairs []P) *mat.Dense {
	b := mat.NewDense(2*antennas+len(pairs), 2*antennas, nil)
	b.Copy(Identity(2*antennas, 1))
	for i, pair := range pairs {
		p := struct{ Plus, Minus int }(pair)
		b.Set(2*antennas+i, p.Plus, 1/math.Sqrt2)
		b.Set(2*antennas+i, p.Minus, -1/math.Sqrt2)
	}
	return b
}

// Arcsine returns the Bussgang gain and the covariance of sign(y), for Cov(y) = c:
// equations (13) and (21).
func Arcsine(c mat.Matrix) (gain *mat.DiagDense, covariance *mat.Dense) {
	n, _ := c.Dims()
	gain = mat.NewDiagDense(n, nil)
	for i := range n {
		gain.SetDiag(i, math.Sqrt(2/math.Pi/c.At(i, i)))
	}
	return gain, Tabulate(n, n, func(i, j int) float64 {
		correlation := c.At(i, j) / math.Sqrt(c.At(i, i)*c.At(j, j))
		return 2 / math.Pi * math.Asin(max(-1, min(1, correlation)))
	})
}

// LMMSE returns the filter G and the error covariance for x ~ N(0, prior), seen
// through sign(B(Hx + n)) with Cov(n) = noise: equations (37) to (41).
func LMMSE(b, h, prior, noise mat.Matrix) (filter, errorCov *mat.Dense) {
	return ImpairedLMMSE(b, h, prior, noise, 0, 0)
}

// ImpairedLMMSE is LMMSE for signs that each have input noise, and then flip.
func ImpairedLMMSE(b, h, prior, noise mat.Matrix, inputVar, flipRate float64) (filter, errorCov *mat.Dense) {
	outputs, _ := b.Dims()
	kept := 1 - 2*flipRate
	samples := Sum(Product(1, h, prior, h.T()), noise) // Cov(y)
	inputs := Sum(Product(1, b, samples, b.T()), Identity(outputs, inputVar))
	gain, unflipped := Arcsine(inputs)
	covariance := Sum(Product(kept*kept, unflipped), Identity(outputs, 1-kept*kept)) // Cov(z)
	cross := Product(kept, b, h, prior)                                              // Cov(z, x), once each row has its gain
	cross.Apply(func(i, _ int, v float64) float64 { return gain.At(i, i) * v }, cross)
	var factor mat.Cholesky
	filter = new(mat.Dense)
	if !factor.Factorize(Symmetric(covariance)) {
		panic("literal: the outputs' covariance is singular")
	}
	if err := factor.SolveTo(filter, cross); err != nil {
		panic("literal: the outputs' covariance is nearly singular")
	}
	return filter, Sum(prior, Product(-1, filter.T(), cross))
}

// Diagonal returns the diagonal of a square matrix.
func Diagonal(a mat.Matrix) []float64 {
	n, _ := a.Dims()
	d := make([]float64, n)
	for i := range d {
		d[i] = a.At(i, i)
	}
	return d
}

// Spread returns the real form of Φ⊗I, which takes a channel vector to what the
// antennas receive of the symbols Φ: equations (8) and (9).
func Spread(symbols mat.CMatrix, antennas int) *mat.Dense {
	slots, users := symbols.Dims()
	k := mat.NewCDense(slots*antennas, users*antennas, nil)
	for row := range slots * antennas {
		for u := range users {
			k.Set(row, u*antennas+row%antennas, symbols.At(row/antennas, u))
		}
	}
	return Real(k)
}

// Gamma returns the mean of X̃RX̃ᵀ over every vector of symbols from points: equation (52).
func Gamma(r mat.Matrix, antennas, users int, points []complex128) *mat.Dense {
	sum := mat.NewDense(2*antennas, 2*antennas, nil)
	x := mat.NewCDense(1, users, nil)
	vectors := int(math.Pow(float64(len(points)), float64(users)))
	for index := range vectors {
		digits := index // in base len(points), one for each user
		for u := range users {
			x.Set(0, u, points[digits%len(points)])
			digits /= len(points)
		}
		spread := Spread(x, antennas)
		sum.Add(sum, Product(1/float64(vectors), spread, r, spread.T()))
	}
	return sum
}

// Vector returns [Re vec H; Im vec H].
func Vector(h mat.CMatrix) *mat.VecDense {
	rows, cols := h.Dims()
	v := mat.NewVecDense(2*rows*cols, nil)
	for i := range rows * cols {
		entry := h.At(i%rows, i/rows)
		v.SetVec(i, real(entry))
		v.SetVec(rows*cols+i, imag(entry))
	}
	return v
}

// Sign returns one output, with input noise and then a chance of a flip.
func Sign(rng *rand.Rand, input, inputVar, flipRate float64) float64 {
	sign := math.Copysign(1, input+math.Sqrt(inputVar)*rng.NormFloat64())
	if rng.Float64() < flipRate {
		return -sign
	}
	return sign
}

// Signs returns the Sign of each element of By, for vectors laid end to end.
func Signs(rng *rand.Rand, b *mat.Dense, y []complex128, inputVar, flipRate float64) (z []float64) {
	outputs, samples := b.Dims()
	for vector := range slices.Chunk(y, samples/2) {
		form := Vector(mat.NewCDense(len(vector), 1, vector))
		for i := range outputs {
			input := mat.Dot(b.RowView(i), form)
			z = append(z, Sign(rng, input, inputVar, flipRate))
		}
	}
	return z
}
