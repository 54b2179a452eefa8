// Package flatbelief is a Gaussian belief about a flat channel H, which the slots of a block refine. It is the
// product of a prior and a message from each slot, and its antennas are independent.
// That is what makes it cheap: a slot costs O(Nr·Nt²), where the whole covariance
// would cost O(Nr³·Nt³).
//
// Let θ be the real form of an antenna's row of H, with mean m and covariance C,
// and let the senders' symbols be [a; b]. The antenna's two samples are Uθ + n, where U
// has the rows [a; -b] and [b; a]. So a message has the precision UᵀTU, for the
// symbols' mean and a diagonal T.
//
// A [Prior] makes a [Channel], which keeps the messages. The slots of a [Stretch] revise theirs against one belief,
// a group of lanes at a time, and each through a [Cavity]. The channel then takes in all those messages at once.
// Package learn defines the words slot, stretch and era.
package flatbelief

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// moments is the mean and the covariance of each antenna's θ.
type moments struct {
	means dense.Matrix // a row for each antenna
	// The covariances lie one under another. Each is padded to dense.Pad of its order, in rows and in columns.
	covariances dense.Matrix
}

// newMoments returns zeros for a θ of k entries, in memory from s.
func newMoments(s *dense.Scratch, antennas, k int) moments {
	padded := dense.Pad(k)
	return moments{
		means:       s.Matrix(antennas, k),
		covariances: dense.Matrix{Rows: antennas * padded, Cols: k, Stride: padded, Data: s.Vector(antennas * padded * padded)},
	}
}

// covariance returns the covariance of an antenna, sharing the data.
func (m *moments) covariance(antenna int) dense.Matrix {
	k := m.means.Cols
	return m.covariances.Slice(antenna*dense.Pad(k), 0, k, k)
}

// Known is the mean of the users' channel and the covariance of its error, in the caller's units.
type Known struct {
	H           *mat.CDense
	Uncertainty *realform.Covariance
}

// Prior is the belief before any slot.
type Prior struct {
	moments
	units    learn.Units
	senders  Senders
	antennas []antennaPriors
	userVars []float64 // for each antenna, the mean variance of a user's entry of θ

	// The prior's error adds the covariance Γ to the samples, which correlates the antennas.
	gamma   dense.Matrix
	squares dense.Matrix // its [ep.SquareCovariances]
}

// NewPrior returns the prior, in memory from s. A stream has the given amplitude, and a real sample's noise the
// deviation noiseStd. An interferer is taken to be as strong as the users' mean uncertainty.
func NewPrior(s *dense.Scratch, known Known, senders Senders, amplitude, noiseStd float64) Prior {
	antennas, _ := known.H.Dims()
	p := Prior{moments: newMoments(s, antennas, 2*senders.count()), senders: senders, userVars: s.Vector(antennas)}
	power := 0.0 // of the strongest antenna's channel
	for a, row := range realform.Rows(known.H) {
		p.setAntenna(a, row, known.Uncertainty.OfAntenna(s, a))
		mean := p.means.Row(a)
		power = max(power, floats.Dot(mean, mean)+p.covariance(a).View().Trace())
	}
	p.gamma = known.Uncertainty.Gamma(1, float64(senders.Axes-1))

	p.units = learn.NewUnits(power, amplitude, noiseStd)
	gain := p.units.Gain
	p.means.Scale(gain)
	for range 2 { // The gain's square may overflow, so the variances are multiplied by the gain twice.
		p.covariances.Scale(gain)
		floats.Scale(gain, p.userVars)
		p.gamma.Scale(gain)
	}
	p.squares = ep.SquareCovariances(s, p.gamma)
	p.antennas = p.inLanes(s)
	return p
}

// Units returns the scale on which the belief works.
func (p *Prior) Units() learn.Units { return p.units }

// Workload returns the size and the power of a slot's model.
func (p *Prior) Workload() ep.Workload {
	return ep.Workload{Sources: p.senders.sources(), Power: p.units.Power}
}

// setAntenna sets the belief about an antenna from the users' mean and covariance.
func (p *Prior) setAntenna(antenna int, h []complex128, ofUsers dense.Matrix) {
	mean, covariance := p.means.Row(antenna), p.covariance(antenna)
	senders := p.senders.count()
	for user, gain := range h {
		mean[user] = real(gain)
		mean[senders+user] = imag(gain)
	}
	entry := func(i int) int { // where an entry of the real form of the users' row lies in θ
		if i < p.senders.Users {
			return i
		}
		return i + p.senders.Interferers
	}
	for i := range ofUsers.Rows {
		for j, value := range ofUsers.Row(i) {
			covariance.Row(entry(i))[entry(j)] = value
		}
	}
	p.userVars[antenna] = ofUsers.View().Trace() / float64(ofUsers.Rows)
	for sender := p.senders.Users; sender < senders; sender++ {
		covariance.Row(sender)[sender] = p.interfererVar(antenna)
		covariance.Row(senders + sender)[senders+sender] = p.interfererVar(antenna)
	}
}

// interfererVar returns the prior variance of an interferer's entry. Its power is shared by two axes.
func (p *Prior) interfererVar(antenna int) float64 {
	return p.userVars[antenna] * float64(p.senders.Axes) / 2
}
