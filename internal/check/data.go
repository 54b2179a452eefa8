package check

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// MaxMagnitude bounds every value of data, so that sums of squares stay finite.
const MaxMagnitude = 1e100

func finite(v float64) bool { return math.Abs(v) <= MaxMagnitude }

func finiteComplex(v complex128) bool { return finite(real(v)) && finite(imag(v)) }

const wantFinite = "want a finite number of size at most 1e100"

// Length requires got = want.
func Length(name string, got, want int) error {
	if got != want {
		return Shape("%s has length %d, want %d", Name(name), got, want)
	}
	return nil
}

// Batch returns the number of vectors that lie end to end in the input, and
// requires room for as many in the output. Each of the two is given by its name,
// its length and the length of one of its vectors.
func Batch(outName string, outLen, outEach int, inName string, inLen, inEach int) (int, error) {
	if inLen%inEach != 0 {
		return 0, Shape("%s has length %d, want a multiple of %d", Name(inName), inLen, inEach)
	}
	vectors := inLen / inEach
	return vectors, Length(outName, outLen, vectors*outEach)
}

// Finite requires values whose size is at most MaxMagnitude.
func Finite(name string, x []float64) error {
	for i, v := range x {
		if !finite(v) {
			return Value("%s[%d] is %v, %s", Name(name), i, v, wantFinite)
		}
	}
	return nil
}

// FiniteComplex is Finite for the real and the imaginary parts.
func FiniteComplex(name string, x []complex128) error {
	for i, v := range x {
		if !finiteComplex(v) {
			return Value("%s[%d] is %v, %s", Name(name), i, v, wantFinite)
		}
	}
	return nil
}

// Signs requires each value to be -1 or +1, as the outputs of 1-bit quantizers are.
func Signs(name string, z []float64) error {
	for i, v := range z {
		if v*v != 1 {
			return Value("%s[%d] is %v, but outputs must be -1 and +1", Name(name), i, v)
		}
	}
	return nil
}

// Vectors requires whole vectors of so many outputs, which are Signs.
func Vectors(name string, z []float64, outputs int) error {
	if len(z)%outputs != 0 {
		return Shape("%s has length %d, want a multiple of the %d outputs", Name(name), len(z), outputs)
	}
	return Signs(name, z)
}

// Matrix requires a rows×cols matrix of finite values.
func Matrix(name string, a mat.Matrix, rows, cols int) error {
	if err := Present(name, a); err != nil {
		return err
	}
	r, c := a.Dims()
	if r != rows || c != cols || r == 0 || c == 0 {
		return Shape("%s is %dx%d, want %dx%d", Name(name), r, c, max(rows, 1), max(cols, 1))
	}
	for i := range rows {
		for j := range cols {
			if v := a.At(i, j); !finite(v) {
				return Value("%s[%d,%d] is %v, %s", Name(name), i, j, v, wantFinite)
			}
		}
	}
	return nil
}

// Complex returns a copy of a matrix of finite values, with at most the given
// numbers of rows and columns.
func Complex(name string, a mat.CMatrix, rowName string, maxRows int, colName string, maxCols int) (*mat.CDense, error) {
	if err := Present(name, a); err != nil {
		return nil, err
	}
	rows, cols := a.Dims()
	if rows < 1 || cols < 1 {
		return nil, Shape("%s is %dx%d, want %s x %s with at least one of each", Name(name), rows, cols, rowName, colName)
	}
	if err := First(Limit(rowName, rows, maxRows), Limit(colName, cols, maxCols)); err != nil {
		return nil, err
	}
	data := make([]complex128, 0, rows*cols)
	for i := range rows {
		for j := range cols {
			v := a.At(i, j)
			if !finiteComplex(v) {
				return nil, Value("%s[%d,%d] is %v, %s", Name(name), i, j, v, wantFinite)
			}
			data = append(data, v)
		}
	}
	return mat.NewCDense(rows, cols, data), nil
}

// Bits requires each byte to be 0 or 1.
func Bits(name string, bits []byte) error {
	for i, b := range bits {
		if b > 1 {
			return Value("%s[%d] is %d, want 0 or 1", Name(name), i, b)
		}
	}
	return nil
}

// LLRs requires log-likelihood ratios that are not NaN. They may be infinite.
func LLRs(name string, llr []float64) error {
	for i, v := range llr {
		if math.IsNaN(v) {
			return Value("%s[%d] is NaN, want a number, or 0 if nothing is known", Name(name), i)
		}
	}
	return nil
}
