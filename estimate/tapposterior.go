package estimate

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/model/ofdmep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// This file has the posterior of a tapModel's sources, given Gaussian evidence on each antenna's signal.
//
// Evidence of precision p on the signal has the precision pλ on a source of energy λ. What it
// observes is the source plus its coherent distortion, of variance c. With g the slope of the
// evidence on the source, the posterior has
//
//	mean = g/(1 + (1+c)pλ),  variance = (1 + cpλ)/(1 + (1+c)pλ)

// meanPerSlope returns the factor that turns the slope g of a source into its posterior mean.
func (m *tapModel) meanPerSlope(source int, precision float64) float64 {
	return 1 / (1 + (1+m.coherentVar)*precision*m.energies[source])
}

func (m *tapModel) sourceVariance(source int, precision float64) float64 {
	return (1 + m.coherentVar*precision*m.energies[source]) * m.meanPerSlope(source, precision)
}

// sourceMeans returns the posterior means of the sources, with a column for each antenna, in memory from s.
func (m *tapModel) sourceMeans(s *dense.Scratch, evidence ofdmep.SignalEvidence) dense.Matrix {
	means := s.Matrix(m.gains.Cols, m.antennas)
	means.MulT(m.gains, evidence.Slopes)
	for source := range means.Rows {
		for antenna, precision := range evidence.Precisions {
			means.Row(source)[antenna] *= m.meanPerSlope(source, precision)
		}
	}
	return means
}

// signalPosterior returns the posterior mean of the signals, and each antenna's posterior variance
// averaged over its samples, in memory from s.
func (m *tapModel) signalPosterior(s *dense.Scratch, sources dense.Matrix, precisions []float64) (mean dense.Matrix, variance []float64) {
	mean = s.Matrix(m.gains.Rows, m.antennas)
	variance = s.Vector(m.antennas)
	mean.Mul(m.gains, sources)
	for antenna, precision := range precisions {
		for source, energy := range m.energies {
			variance[antenna] += energy * m.sourceVariance(source, precision) / float64(m.gains.Rows)
		}
	}
	return mean, variance
}

// link returns the estimate that has the given means of the sources, found under evidence of the given precisions.
func (m *tapModel) link(sources dense.Matrix, precisions []float64, signalVar float64) (ofdm.Link, error) {
	taps, err := m.channelTaps(sources)
	if err != nil {
		return ofdm.Link{}, err
	}
	uncertainty, err := channel.UserPowers(m.antennas, m.errorPowers(taps, precisions))
	if err != nil {
		return ofdm.Link{}, err
	}
	link := m.template
	link.Used = slices.Clone(link.Used)
	link.SignalVar = signalVar
	link.Taps = taps
	link.Uncertainty = uncertainty
	return link, nil
}

// channelTaps returns the channel matrix at each delay, up to the last one that is estimated.
func (m *tapModel) channelTaps(sources dense.Matrix) ([]*channel.Matrix, error) {
	count := len(m.prior.Taps)
	w := dense.New(2*count, m.antennas) // the sources, taken back from the eigenvectors to the taps
	w.Mul(m.basis, sources)
	lastDelay := m.prior.Taps[count-1].Delay // All users have the same delays.
	taps := make([]*channel.Matrix, lastDelay+1)
	for delay := range taps {
		h := mat.NewCDense(m.antennas, m.users, nil)
		for j, tap := range m.prior.Taps {
			if tap.Delay != delay {
				continue
			}
			for antenna := range m.antennas {
				re := tap.Std * w.At(j, antenna)
				im := tap.Std * w.At(count+j, antenna)
				h.Set(antenna, tap.User, complex(re, im))
			}
		}
		matrix, err := channel.New(h)
		if err != nil {
			return nil, err
		}
		taps[delay] = matrix
	}
	return taps, nil
}

// errorPowers returns the expected power of each user's error on a used tone, averaged over the
// antennas. It comes from the sources' variances, the taps that are not estimated, and the
// uncertain size of the estimated taps.
func (m *tapModel) errorPowers(taps []*channel.Matrix, precisions []float64) []float64 {
	variances := make([]float64, len(m.energies))
	for source := range variances {
		for _, precision := range precisions {
			variances[source] += m.sourceVariance(source, precision) / float64(m.antennas)
		}
	}
	powers := make([]float64, m.users)
	m.errorShares.MulVec(powers, variances)
	floats.Add(powers, m.prior.Unseen)
	for _, tap := range taps {
		floats.AddScaled(powers, m.sizeVar, tap.Powers())
	}
	return powers
}
