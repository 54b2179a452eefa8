package band

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// lags is the covariance of the samples at each lag where it is not zero. With every tone
// used, those are the lags within the delay spread.
type lags struct {
	tones    int
	of       []dense.Matrix // of[a] has E[yₐ(t+τ)·y_b(t)] in row b, with a column for each lag τ
	fourier  *dft.Transform // for all lags, or else
	cos, sin dense.Matrix   // the transform of the few
}

// newLags leaves out the noise.
func newLags(s *dense.Scratch, m *Model) lags {
	n, _ := m.Dims()
	count := m.countLags()
	l := lags{tones: m.Tones, of: make([]dense.Matrix, n)}
	for a := range l.of {
		l.of[a] = s.Matrix(n, count)
	}
	defer s.Rewind(s.Mark())
	l.prepareTransform(count)
	if l.fourier == nil {
		l.fromTaps(s, m)
	} else {
		l.fromTones(s, m)
	}
	return l
}

// fromTaps is for a link that uses every tone, whose users' samples are white. A lag τ then
// has Σ T(d+τ)·T(d)ᵀ over the delays d, for the taps' real forms T, and lag 0 has Γ too.
func (l *lags) fromTaps(s *dense.Scratch, m *Model) {
	n, streams := m.Dims()
	count := m.countLags()
	sum := s.Matrix(n, n)
	transposed := s.Matrix(streams, n)
	for lag := range m.taps {
		sum.Clear()
		if lag == 0 {
			sum.Copy(m.Gamma)
		}
		for delay, later := range m.taps[lag:] {
			transposed.CopyT(m.taps[delay])
			sum.AddMul(1, later, transposed)
		}
		for a := range n {
			for b, v := range sum.Row(a) {
				l.of[a].Row(b)[lag], l.of[b].Row(a)[(count-lag)%count] = v, v
			}
		}
	}
}

// fromTones takes the inverse DFT of the tones' covariances. Each is the real form of a complex
// matrix, and so is the covariance at each lag.
func (l *lags) fromTones(s *dense.Scratch, m *Model) {
	n, _ := m.Dims()
	half := n / 2
	planes := s.Matrix(2*m.Tones, half*half)
	left := s.Matrix(n, half)
	upper := s.Matrix(m.F[0].Cols, half)
	for i, f := range m.F {
		left.Copy(m.Gamma.Slice(0, 0, n, half))
		upper.CopyT(f.Slice(0, 0, half, f.Cols))
		left.AddMul(1, f, upper)
		for a := range n {
			copy(planes.Row(a/half*m.Tones + m.Used[i])[a%half*half:], left.Row(a))
		}
	}
	dft.New(m.Tones, dft.Inverse).Apply(s, planes)
	scale := 1 / math.Sqrt(float64(m.Tones))
	for lag := range m.Tones {
		for i, re := range planes.Row(lag) {
			a, b, re, im := i/half, i%half, scale*re, scale*planes.At(m.Tones+lag, i)
			top, bottom := &l.of[a], &l.of[half+a]
			top.Row(b)[lag], top.Row(half + b)[lag], bottom.Row(b)[lag], bottom.Row(half + b)[lag] = re, -im, im, re
		}
	}
}

// lag returns the lag that a column holds: 0 and upwards, and then the negative ones.
func (*lags) lag(column, count int) int { return (column+count/2)%count - count/2 }

func (l *lags) prepareTransform(count int) {
	if count == l.tones {
		l.fourier = dft.New(count, dft.Forward)
		return
	}
	l.cos, l.sin = dense.New(l.tones/2+1, count), dense.New(l.tones/2+1, count)
	for k := range l.cos.Rows {
		for column := range count {
			l.sin.Row(k)[column], l.cos.Row(k)[column] = math.Sincos(-2 * math.Pi * float64(k*l.lag(column, count)) / float64(l.tones))
		}
	}
}

// transform returns Σ c(τ)·exp(-j2πkτ/N) for each row c, as a column with a row for each
// tone up to N/2, in memory from s.
func (l *lags) transform(s *dense.Scratch, c dense.Matrix) (re, im dense.Matrix) {
	if l.fourier == nil {
		byLag := s.Matrix(c.Cols, c.Rows)
		byLag.CopyT(c)
		re, im = s.Dirty(l.cos.Rows, c.Rows), s.Dirty(l.cos.Rows, c.Rows)
		re.Mul(l.cos, byLag)
		im.Mul(l.sin, byLag)
		return re, im
	}
	planes := s.Matrix(2*l.tones, c.Rows)
	planes.CopyT(c)
	floats.Scale(math.Sqrt(float64(l.tones)), planes.Data[:l.tones*planes.Stride])
	l.fourier.Apply(s, planes)
	return planes.Slice(0, 0, l.tones/2+1, c.Rows), planes.Slice(l.tones, 0, l.tones/2+1, c.Rows)
}
