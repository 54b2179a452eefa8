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
	tones int
	// of[a] has E[yₐ(t+τ)·y_b(t)] in row b, with a column for each lag τ. The columns hold
	// lag 0 and upwards, and then the negative lags.
	of []dense.Matrix

	// The DFT over the lags is a fast transform if there is a lag for each tone. For a few
	// lags it is a product with these tables, which are tones × lags.
	fourier  *dft.Transform
	cos, sin dense.Matrix
}

// newLags returns the covariances of a model's samples without their noise, in memory from s.
func newLags(s *dense.Scratch, m *Model) lags {
	samples, _ := m.Dims()
	count := m.countLags()
	l := lags{tones: m.Tones, of: make([]dense.Matrix, samples)}
	for a := range l.of {
		l.of[a] = s.Matrix(samples, count)
	}
	defer s.Rewind(s.Mark())
	l.prepareTransform(count)
	if l.few() {
		l.fromTaps(s, m)
	} else {
		l.fromTones(s, m)
	}
	return l
}

// few reports whether there are fewer lags than tones.
func (l *lags) few() bool { return l.fourier == nil }

// fromTaps is for a link that uses every tone, whose users' samples are white. A lag τ then
// has Σ T(d+τ)·T(d)ᵀ over the delays d, for the taps' real forms T, and lag 0 has Γ too.
// The covariance at lag -τ is the transpose.
func (l *lags) fromTaps(s *dense.Scratch, m *Model) {
	samples, streams := m.Dims()
	count := m.countLags()
	sum := s.Matrix(samples, samples)
	transposed := s.Matrix(streams, samples)
	for lag := range m.taps {
		sum.Clear()
		if lag == 0 {
			sum.Copy(m.Gamma)
		}
		for delay, later := range m.taps[lag:] {
			transposed.CopyT(m.taps[delay])
			sum.AddMul(1, later, transposed)
		}
		negativeLag := (count - lag) % count
		for a := range samples {
			for b, covariance := range sum.Row(a) {
				l.of[a].Row(b)[lag] = covariance
				l.of[b].Row(a)[negativeLag] = covariance
			}
		}
	}
}

// fromTones takes the inverse DFT of the tones' covariances FFᵀ + Γ. Each is the real form of a
// complex matrix, and so is the covariance at each lag. Only those complex matrices are transformed.
func (l *lags) fromTones(s *dense.Scratch, m *Model) {
	samples, streams := m.Dims()
	antennas := samples / 2
	// A row of planes is the real or the imaginary part of one complex matrix, laid out row by row.
	planes := s.Matrix(2*m.Tones, antennas*antennas)
	leftHalf := s.Matrix(samples, antennas) // of a real form, which is [Re; Im]
	upperT := s.Matrix(streams, antennas)   // the transpose of the upper half of F
	for i, f := range m.F {
		leftHalf.Copy(m.Gamma.Slice(0, 0, samples, antennas))
		upperT.CopyT(f.Slice(0, 0, antennas, streams))
		leftHalf.AddMul(1, f, upperT)
		tone := m.Used[i]
		for a := range antennas {
			copy(planes.Row(tone)[a*antennas:], leftHalf.Row(a))
			copy(planes.Row(m.Tones + tone)[a*antennas:], leftHalf.Row(antennas+a))
		}
	}
	dft.New(m.Tones, dft.Inverse).Apply(s, planes)

	scale := 1 / math.Sqrt(float64(m.Tones))
	for lag := range m.Tones {
		for i := range planes.Cols {
			a, b := i/antennas, i%antennas
			re := scale * planes.At(lag, i)
			im := scale * planes.At(m.Tones+lag, i)
			l.of[a].Row(b)[lag] = re
			l.of[a].Row(antennas + b)[lag] = -im
			l.of[antennas+a].Row(b)[lag] = im
			l.of[antennas+a].Row(antennas + b)[lag] = re
		}
	}
}

// prepareTransform sets up the DFT over the given number of lags.
func (l *lags) prepareTransform(count int) {
	if count == l.tones {
		l.fourier = dft.New(count, dft.Forward)
		return
	}
	l.cos = dense.New(l.tones/2+1, count)
	l.sin = dense.New(l.tones/2+1, count)
	for tone := range l.cos.Rows {
		for column := range count {
			lag := (column+count/2)%count - count/2
			angle := -2 * math.Pi * float64(tone*lag) / float64(l.tones)
			l.sin.Row(tone)[column], l.cos.Row(tone)[column] = math.Sincos(angle)
		}
	}
}

// transform returns Σ c(τ)·exp(-j2πkτ/N) for each row c, as a column with a row for each
// tone up to N/2, in memory from s.
func (l *lags) transform(s *dense.Scratch, c dense.Matrix) (re, im dense.Matrix) {
	tones := l.tones/2 + 1
	if l.few() {
		byLag := s.Matrix(c.Cols, c.Rows)
		byLag.CopyT(c)
		re = s.Dirty(tones, c.Rows)
		im = s.Dirty(tones, c.Rows)
		re.Mul(l.cos, byLag)
		im.Mul(l.sin, byLag)
		return re, im
	}
	planes := s.Matrix(2*l.tones, c.Rows)
	planes.CopyT(c)
	realPlane := planes.Data[:l.tones*planes.Stride]
	floats.Scale(math.Sqrt(float64(l.tones)), realPlane) // The fast transform is unitary, and divides by this.
	l.fourier.Apply(s, planes)
	return planes.Slice(0, 0, tones, c.Rows), planes.Slice(l.tones, 0, tones, c.Rows)
}
