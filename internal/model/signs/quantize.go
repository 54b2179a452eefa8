package signs

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/kernel"
)

// Quantize sets z to sign(By), equation (6), for a block of vectors. Each is a
// column of the samples y and of the outputs z. The samples may lie in the top
// rows of z.
func (f *Front) Quantize(s *dense.Scratch, z, y dense.Matrix) { f.quantize(s, z, y, nil) }

// quantize is Quantize with an error added to each difference, unless inputErrors is nil. It
// overwrites inputErrors.
func (f *Front) quantize(s *dense.Scratch, z, y dense.Matrix, inputErrors *dense.Matrix) {
	// The rows go backwards, so that the ADCs overwrite the samples only after the comparators
	// have read them.
	if y.Stride == 1 && inputErrors == nil { // One vector is too narrow for a kernel.
		for i, r := range slices.Backward(f.rows) {
			z.Data[i*z.Stride] = kernel.Sign(r.Of(y.Data), 0)
		}
		return
	}
	ground := s.Vector(y.Cols)
	for i, r := range slices.Backward(f.rows) {
		minus := ground
		if r.Minus != Ground {
			minus = y.Row(r.Minus)
		}
		if inputErrors != nil { // plus - minus + error is plus - (minus - error).
			shifted := inputErrors.Row(i)
			kernel.AddScaled(shifted, minus, -1, shifted)
			minus = shifted
		}
		kernel.Signs(z.Row(i), y.Row(r.Plus), minus)
	}
}
