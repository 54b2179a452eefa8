package estimate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/limit"
	"github.com/onebit-mimo/onebit/internal/model/band"
	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/dft"
)

// tapModel says how an antenna's taps make its signal under the pilots. All antennas have the same model.
//
// The signal is Aw, where the sources w are the real form of the antenna's taps, scaled to unit
// variance. In the eigenvectors of AᵀA the sources stay independent under white noise of any
// size, so each antenna's posterior takes a division for each source, and no system is solved.
type tapModel struct {
	template ofdm.Link // an estimate without its taps
	antennas int
	users    int
	size     limit.Size // without any comparators
	prior    band.TapPrior
	unit     float64 // the deviation of a real sample's noise, in the caller's units
	power    float64 // the variance of a real sample's signal, in that unit

	coherentVar float64 // the variance of the distortion that is coherent with each source
	sizeVar     float64 // the variance of the estimate's log-size, beyond what the sources' variances hold

	basis       dense.Matrix // the eigenvectors of AᵀA, as columns
	gains       dense.Matrix // A in that basis
	energies    []float64    // the eigenvalues of AᵀA
	errorShares dense.Matrix // users × sources: what a unit of a source's variance adds to the error on a used tone
}

// modelled is what a tapModel describes.
type modelled int

const (
	theSamples        modelled = iota
	linearPartOfSigns          // by Bussgang's theorem
)

func newTapModel(pilots ofdm.Pilots, profile ofdm.Profile, prior *channel.Covariance, noiseVar float64, what modelled) (*tapModel, error) {
	covariance := (*realform.Covariance)(prior)
	symbols, err := pilots.Symbols()
	err = check.First(
		err,
		profile.Validate(),
		check.Positive("noiseVar", noiseVar),
		band.CheckPrior(covariance, len(profile), pilots.Users, pilots.Tones),
	)
	if err != nil {
		return nil, err
	}
	antennas, users := prior.Dims()
	estimated, lost := limit.EstimatedTaps(profile, pilots.Tones, users)
	m := &tapModel{
		template: ofdm.Link{Tones: pilots.Tones, Used: slices.Clone(pilots.Used), SignalVar: 1, NoiseVar: noiseVar},
		antennas: antennas,
		users:    users,
		prior:    band.NewTapPrior(estimated, lost, covariance),
	}
	m.size = limit.Size{
		Antennas: antennas,
		Users:    users,
		Pilots:   limit.Pilots{Slots: symbols, Unknowns: len(m.prior.Taps)},
		Band:     band.Layout{Tones: pilots.Tones},
	}
	if _, err := limit.Taps(m.size); err != nil {
		return nil, err
	}

	a, err := m.pilotMatrix(pilots, symbols)
	if err != nil {
		return nil, err
	}
	if err := m.setUnits(a, m.pilotNoiseVar(pilots)); err != nil {
		return nil, err
	}
	if what == linearPartOfSigns {
		m.applyBussgangGains(a)
	}
	if err := m.diagonalize(a); err != nil {
		return nil, err
	}
	m.setErrorShares()
	if what == linearPartOfSigns {
		m.coherentVar = m.coherentDistortion()
	}
	return m, nil
}

// checkNetwork requires a network that fits the antennas, and with which the estimator stays
// within its limit of memory. It returns the network's front end.
func (m *tapModel) checkNetwork(net *comparator.Network, memory func(limit.Size) (int, error)) (*signs.Front, error) {
	if err := check.Network(net.Antennas(), m.antennas); err != nil {
		return nil, err
	}
	size := m.size
	size.Comparators = net.Comparators()
	if _, err := memory(size); err != nil {
		return nil, err
	}
	front := signs.Front(*net)
	return &front, nil
}

// times returns the number of complex samples that an antenna takes of the pilots.
func (m *tapModel) times() int { return m.gains.Rows / 2 }

// pilotMatrix returns A in the caller's units. It is the real form of a matrix with a column for
// each tap: the pilots of the tap's user, delayed circularly within each symbol, times the tap's deviation.
func (m *tapModel) pilotMatrix(pilots ofdm.Pilots, symbols int) (dense.Matrix, error) {
	tones := pilots.Tones
	times := symbols * tones

	// Modulate takes the number of users from a link's taps, whose values do not matter to it.
	anyTap, err := channel.New(mat.NewCDense(1, m.users, nil))
	if err != nil {
		return dense.Matrix{}, err
	}
	sender := m.template
	sender.Taps = []*channel.Matrix{anyTap}
	sent := make([]complex128, times*m.users)
	if err := sender.Modulate(sent, pilots.X, 0); err != nil {
		return dense.Matrix{}, err
	}

	delayed := mat.NewCDense(times, len(m.prior.Taps), nil)
	for t := range times {
		symbolStart := t - t%tones
		for j, tap := range m.prior.Taps {
			sentAt := symbolStart + (t+tones-tap.Delay)%tones
			delayed.Set(t, j, complex(tap.Std, 0)*sent[sentAt*m.users+tap.User])
		}
	}
	a := dense.New(2*times, 2*len(m.prior.Taps))
	realform.ScaleTo(a, 1, delayed)
	return a, nil
}

// pilotNoiseVar returns the variance of the noise, together with the pilots that arrive through
// the taps that are not estimated.
func (m *tapModel) pilotNoiseVar(pilots ofdm.Pilots) float64 {
	noiseVar := m.template.NoiseVar
	perUser := float64(len(pilots.X) / m.users)
	for i, symbol := range pilots.X {
		energy := real(symbol * cmplx.Conj(symbol))
		noiseVar += m.prior.Unseen[i%m.users] * energy / perUser
	}
	return noiseVar
}

// setUnits scales A to units in which the noise has variance 1, and sets unit and power. Where the
// signal is stronger than EP can take, more noise is assumed.
func (m *tapModel) setUnits(a dense.Matrix, noiseVar float64) error {
	scaled, err := signs.NewModel(a, noiseVar)
	if err != nil {
		return err
	}
	power := floats.Dot(a.Data, a.Data) / float64(a.Rows)
	attenuation := ep.Attenuation([]float64{power})
	a.Scale(attenuation)
	m.unit = scaled.NoiseStd / attenuation
	m.power = power * attenuation * attenuation
	return nil
}

// applyBussgangGains scales each row of A by the Bussgang gain at that sample's own power, divided
// by the gain at the mean power. The gain goes as 1/√(power of signal and noise): equation (13).
func (m *tapModel) applyBussgangGains(a dense.Matrix) {
	for t := range a.Rows {
		row := a.Row(t)
		ownPower := floats.Dot(row, row)
		floats.Scale(math.Sqrt((1+m.power)/(1+ownPower)), row)
	}
}

// diagonalize sets basis, gains and energies from A.
func (m *tapModel) diagonalize(a dense.Matrix) error {
	gram := dense.New(a.Cols, a.Cols)
	gram.MulT(a, a)
	var eigen mat.EigenSym
	if !eigen.Factorize(gram.Symmetric(), true) {
		return check.Value("the pilots' model has no eigenvectors in working precision")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	m.basis = dense.From(&vectors)
	m.gains = dense.New(a.Rows, a.Cols)
	m.gains.Mul(a, m.basis)
	m.energies = make([]float64, a.Cols)
	m.gains.ColumnSquares(m.energies)
	return nil
}

// setErrorShares finds each user's frequency response to each eigenvector, and takes its mean
// power over the used tones.
func (m *tapModel) setErrorShares() {
	s := dense.Borrow()
	defer s.Release()
	tones := m.template.Tones
	used := band.Used(tones, m.template.Used)
	taps := len(m.prior.Taps)
	fourier := dft.New(tones, dft.Forward)
	response := s.Dirty(2*tones, m.basis.Cols) // the real parts, and then the imaginary ones
	m.errorShares = dense.New(m.users, m.basis.Cols)
	for user := range m.users {
		response.Clear()
		for j, tap := range m.prior.Taps {
			if tap.User == user {
				floats.ScaleTo(response.Row(tap.Delay), tap.Std, m.basis.Row(j))
				floats.ScaleTo(response.Row(tones+tap.Delay), tap.Std, m.basis.Row(taps+j))
			}
		}
		fourier.Apply(s, response) // It is unitary, so the powers lack a factor of tones.
		shares := m.errorShares.Row(user)
		for _, tone := range used {
			for source, re := range response.Row(tone) {
				im := response.At(tones+tone, source)
				shares[source] += (re*re + im*im) * float64(tones) / float64(len(used))
			}
		}
	}
}

// coherentDistortion returns the variance of the part of the signs' distortion that is correlated in
// time as the signal is. That part acts like noise on each source, which more pilots do not average
// out. It is why signs cannot tell a strong antenna from a weak one.
//
// Two times have the correlation ρ = s·cos θ, where s is the signal's share of the power and θ the
// angle between their rows of A. By the arcsine law their distortions have ρ³/6 to first order. For
// rows at random in d dimensions, the part of cos³θ that goes with cos θ is 3/(d+2) of it. Relative
// to the signal's ρ, that leaves s²/(2(d+2)).
func (m *tapModel) coherentDistortion() float64 {
	energy := floats.Sum(m.energies)
	if energy == 0 {
		return 0
	}
	share := m.power / (1 + m.power)
	dimensions := math.Pow(energy/floats.Norm(m.energies, 2), 2) // as if the energies were equal
	return share * share / (2 * (dimensions + 2))
}
