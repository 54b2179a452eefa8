package estimate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// tapModel is how an antenna's taps make its signal under the pilots, the same for each.
//
// The signal is Aw, for the real form w of its taps at unit variance. In the eigenvectors of
// AᵀA the sources stay independent under white noise of any size, so each antenna's posterior
// takes a division, and no solve.
type tapModel struct {
	blank    ofdm.Link // with all but the taps
	antennas int
	users    int
	size     limit.Size // without any comparators
	prior    band.TapPrior
	unit     float64 // of the samples, in the caller's units
	power    float64 // of a sample of the signal
	echo     float64 // the variance of a distortion that looks like more of each source
	sizeVar  float64 // of the estimate's log-size, beyond what the sources' variances hold

	basis    dense.Matrix // the eigenvectors, as columns
	gains    dense.Matrix // A in that basis
	energies []float64    // the eigenvalues
	errors   dense.Matrix // users × sources: what each source's variance adds to a used tone's
}

// newTapModel returns the model of the samples, or the linear part of the model of their signs.
func newTapModel(pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64, throughSigns bool) (*tapModel, error) {
	symbols, err := pilots.Symbols()
	m := &tapModel{blank: ofdm.Link{Tones: pilots.Tones, Used: slices.Clone(pilots.Used), SignalVar: 1, NoiseVar: noiseVar}}
	m.antennas, m.users = prior.Dims()
	err = check.First(err, profile.Validate(), check.Positive("noiseVar", noiseVar), band.CheckPrior((*realform.Covariance)(prior), len(profile), pilots.Users, pilots.Tones))
	if err != nil {
		return nil, err
	}
	estimated, lost := limit.EstimatedTaps(profile, pilots.Tones, m.users)
	m.prior = band.NewTapPrior(estimated, lost, (*realform.Covariance)(prior))
	m.size = limit.Size{
		Antennas: m.antennas,
		Users:    m.users,
		Pilots:   limit.Pilots{Slots: symbols, Unknowns: len(m.prior.Taps)},
		Band:     band.Layout{Tones: pilots.Tones},
	}
	if _, err := limit.Taps(m.size); err != nil {
		return nil, err
	}
	a, err := m.signalModel(pilots, symbols)
	if err != nil {
		return nil, err
	}
	if throughSigns {
		m.applyGains(a)
	}
	err = m.diagonalize(a)
	if throughSigns {
		m.allowForEcho()
	}
	return m, err
}

// signalModel returns A, and sets the units.
func (m *tapModel) signalModel(pilots ofdm.Pilots, symbols int) (a dense.Matrix, err error) {
	tones, sender := pilots.Tones, m.blank
	one, _ := channel.New(mat.NewCDense(1, m.users, nil)) // of a size that is valid
	sender.Taps = []*channel.Matrix{one}
	sent, delayed := make([]complex128, symbols*tones*m.users), mat.NewCDense(symbols*tones, len(m.prior.Taps), nil)
	if err := sender.Modulate(sent, pilots.X, 0); err != nil {
		return a, err
	}
	for t := range symbols * tones {
		for j, u := range m.prior.Taps {
			delayed.Set(t, j, complex(u.Std, 0)*sent[(t-t%tones+(t+tones-u.Delay)%tones)*m.users+u.User])
		}
	}
	a = dense.New(2*symbols*tones, 2*len(m.prior.Taps))
	realform.ScaleTo(a, 1, delayed)
	// The pilots also arrive through the taps that are not estimated, which counts as noise.
	noiseVar := m.blank.NoiseVar
	for i, symbol := range pilots.X {
		noiseVar += m.prior.Unseen[i%m.users] * real(symbol*cmplx.Conj(symbol)) / float64(len(pilots.X)/m.users)
	}
	flat, err := signs.NewModel(a, noiseVar)
	if err != nil {
		return a, err
	}
	power := floats.Dot(a.Data, a.Data) / float64(a.Rows)
	factor := ep.Attenuation([]float64{power})
	a.Scale(factor)
	m.unit, m.power = flat.NoiseStd/factor, power*factor*factor
	return a, nil
}

func (m *tapModel) diagonalize(a dense.Matrix) error {
	gram, d := dense.New(a.Cols, a.Cols), len(m.prior.Taps)
	gram.MulT(a, a)
	var (
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	if !eigen.Factorize(gram.Symmetric(), true) {
		return check.Value("the pilots' model has no eigenvectors in working precision")
	}
	eigen.VectorsTo(&vectors)
	m.basis = dense.From(&vectors)
	m.gains = dense.New(a.Rows, a.Cols)
	m.errors = dense.New(m.users, a.Cols)
	m.gains.Mul(a, m.basis)
	m.energies = make([]float64, a.Cols)
	m.gains.ColumnSquares(m.energies)

	s := dense.Borrow()
	defer s.Release()
	tones, used := m.blank.Tones, band.Used(m.blank.Tones, m.blank.Used)
	response, fourier := s.Dirty(2*tones, a.Cols), dft.New(tones, dft.Forward)
	for user := range m.users {
		response.Clear()
		for j, u := range m.prior.Taps {
			if u.User == user {
				floats.ScaleTo(response.Row(u.Delay), u.Std, m.basis.Row(j))
				floats.ScaleTo(response.Row(tones+u.Delay), u.Std, m.basis.Row(d+j))
			}
		}
		fourier.Apply(s, response)
		for _, k := range used {
			for i, re := range response.Row(k) {
				im := response.At(tones+k, i)
				m.errors.Row(user)[i] += (re*re + im*im) * float64(tones) / float64(len(used))
			}
		}
	}
	return nil
}

func (m *tapModel) times() int { return m.gains.Rows / 2 }

// gain returns what turns a source's slope into its mean, under evidence of some precision on the signal.
func (m *tapModel) gain(source int, precision float64) float64 {
	return 1 / (1 + (1+m.echo)*precision*m.energies[source])
}

// variance returns what is left of a source's variance, under evidence of that precision.
func (m *tapModel) variance(source int, precision float64) float64 {
	return (1 + m.echo*precision*m.energies[source]) * m.gain(source, precision)
}

// applyGains gives each time the Bussgang gain of its own power, over that of the mean power.
func (m *tapModel) applyGains(a dense.Matrix) {
	for t := range a.Rows {
		floats.Scale(math.Sqrt((1+m.power)/(1+floats.Dot(a.Row(t), a.Row(t)))), a.Row(t))
	}
}

// allowForEcho adds the distortion of signs that is correlated in time, which is the part of
// them that cannot tell a strong antenna from a weak one.
//
// Two times have the correlation ρ = s·cos θ, where s is the signal's share of the power and θ the
// angle between their rows of A. By the arcsine law their distortions have ρ³/6 to first order. For
// rows at random in d dimensions, the part of cos³θ that goes with cos θ is 3/(d+2) of it.
func (m *tapModel) allowForEcho() {
	if sum := floats.Sum(m.energies); sum > 0 {
		share, dimensions := m.power/(1+m.power), math.Pow(sum/floats.Norm(m.energies, 2), 2)
		m.echo = share * share / (2 * (dimensions + 2))
	}
}

// solve returns the mean of the sources, with a column for each antenna, in memory from s.
func (m *tapModel) solve(s *dense.Scratch, heard ep.SignalEvidence) dense.Matrix {
	sources := s.Matrix(m.gains.Cols, m.antennas)
	sources.MulT(m.gains, heard.Slopes)
	for i := range sources.Rows {
		for a, precision := range heard.Precisions {
			sources.Row(i)[a] *= m.gain(i, precision)
		}
	}
	return sources
}

// signals returns their mean and each antenna's mean variance, in memory from s.
func (m *tapModel) signals(s *dense.Scratch, sources dense.Matrix, precisions []float64) (mean dense.Matrix, variance []float64) {
	mean, variance = s.Matrix(m.gains.Rows, m.antennas), s.Vector(m.antennas)
	mean.Mul(m.gains, sources)
	for a, precision := range precisions {
		for i, energy := range m.energies {
			variance[a] += energy * m.variance(i, precision) / float64(m.gains.Rows)
		}
	}
	return mean, variance
}

// link returns the estimate that the sources stand for.
func (m *tapModel) link(sources dense.Matrix, precisions []float64, signalVar float64) (link ofdm.Link, err error) {
	link, d := m.blank, len(m.prior.Taps)
	link.Used, link.SignalVar = slices.Clone(link.Used), signalVar
	w := dense.New(2*d, m.antennas)
	left := make([]float64, 2*d) // of each source's variance
	errors := make([]float64, m.users)
	w.Mul(m.basis, sources)
	for delay := 0; delay <= m.prior.Taps[d-1].Delay && err == nil; delay++ {
		h := mat.NewCDense(m.antennas, m.users, nil)
		for j, u := range m.prior.Taps {
			for a := 0; u.Delay == delay && a < m.antennas; a++ {
				h.Set(a, u.User, complex(u.Std*w.At(j, a), u.Std*w.At(d+j, a)))
			}
		}
		link.Taps = append(link.Taps, nil)
		link.Taps[delay], err = channel.New(h)
	}
	for i := range left {
		for _, precision := range precisions {
			left[i] += m.variance(i, precision) / float64(m.antennas)
		}
	}
	m.errors.MulVec(errors, left)
	floats.Add(errors, m.prior.Unseen)
	for _, tap := range link.Taps {
		if err == nil {
			floats.AddScaled(errors, m.sizeVar, tap.Powers())
		}
	}
	if err == nil {
		link.Uncertainty, err = channel.UserPowers(m.antennas, errors)
	}
	if err != nil {
		return ofdm.Link{}, err
	}
	return link, nil
}
