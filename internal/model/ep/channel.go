package ep

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// maxLearningPower caps the SNR of a sample at 39 dB, by assuming more noise. A belief that is learnt from
// sharper outputs grows too sure of itself: with 64-QAM and one user, it then makes twice the errors.
const maxLearningPower = 8e3

// Channel is a Gaussian belief about H that slots refine. It is the
// product of a prior and a message from each slot, and its antennas are independent.
// That is what makes it cheap: a slot costs O(Nr·Nt²), where the whole covariance
// would cost O(Nr³·Nt³).
//
// Let θ be the real form of an antenna's row of H, with mean m and covariance C,
// and let the senders' symbols be [a; b]. The antenna's two samples are Uθ + n, where U
// has the rows [a; -b] and [b; a]. So a message has the precision UᵀTU, for the
// symbols' mean and a diagonal T.
//
// The slots of a stretch revise their messages against one belief, each through a [Cavity]. Update
// then takes in all those messages at once.
//
// A channel that ages has one value in each of several eras, and the belief is about the era that was last
// entered. Any other channel has one era.
type Channel struct {
	Power float64 // the largest variance of a sample, over the noise's

	senders Senders
	unit    float64 // of the samples, in the caller's units
	gain    float64 // from H to θ

	means       dense.Matrix // a row for each antenna
	covariances dense.Matrix // one for each antenna, as [stacked] lays them out

	priors    []antennaPriors
	priorVars []float64 // for each antenna, the mean prior variance of a user's entry of θ

	eras       []era
	era        int       // the number of the present one
	ageing     float64   // 1 less the correlation from slot to slot
	ageingVars []float64 // for each antenna, the noise that ageing within the present era adds to a sample

	// The prior's error adds the covariance Γ to the samples, which correlates the antennas.
	gamma   dense.Matrix
	squares dense.Matrix // its squareCovariances
	root    dense.Matrix // Γ is root·rootᵀ; this is empty until it is needed
}

// ChannelPrior is what is known of the users' channel before any slot.
type ChannelPrior struct {
	H           *mat.CDense
	Uncertainty *realform.Covariance
	Amplitude   float64 // the deviation of a stream
	NoiseStd    float64 // the deviation of a real sample's noise
}

// NewChannel returns the belief with the given prior, in memory from s. An interferer is taken to
// be as strong as the users' mean uncertainty.
func NewChannel(s *dense.Scratch, prior ChannelPrior, senders Senders) *Channel {
	antennas, _ := prior.H.Dims()
	k := 2 * senders.count()
	c := &Channel{
		senders:     senders,
		means:       s.Matrix(antennas, k),
		covariances: stacked(s, antennas, k),
		priorVars:   s.Vector(antennas),
		ageingVars:  s.Vector(antennas),
	}
	power := 0.0 // of the strongest antenna's channel
	for a, row := range realform.Rows(prior.H) {
		c.setPrior(a, row, prior.Uncertainty.OfAntenna(s, a))
		mean := c.means.Row(a)
		power = max(power, floats.Dot(mean, mean)+c.covariance(a).View().Trace())
	}
	c.unit, c.gain = learningUnits(power, prior.Amplitude, prior.NoiseStd)
	c.Power = c.gain * power * c.gain
	c.gamma = prior.Uncertainty.Gamma(1, float64(senders.Axes-1))
	c.applyGain()
	c.squares = squareCovariances(s, c.gamma)
	c.priors = c.newPriors(s)
	c.eras = []era{c.newEra(s)}
	return c
}

// applyGain takes the prior from the units of H to the units of θ.
func (c *Channel) applyGain() {
	c.means.Scale(c.gain)
	for range 2 { // The gain's square may overflow, so the variances are multiplied by the gain twice.
		c.covariances.Scale(c.gain)
		floats.Scale(c.gain, c.priorVars)
		c.gamma.Scale(c.gain)
	}
}

// learningUnits returns the unit of the samples, and the gain that takes a channel of the given power to that
// unit, for streams of unit variance.
func learningUnits(power, amplitude, noiseStd float64) (unit, gain float64) {
	unit = max(noiseStd, amplitude*math.Sqrt(power/maxLearningPower))
	if power == 0 {
		return unit, 1 // There is no channel to scale.
	}
	return unit, amplitude / unit
}

// SampleVar returns about the largest variance of a real sample, in the caller's units.
func (c *Channel) SampleVar() float64 { return (c.Power + 1) * c.unit * c.unit }

// Workload returns the size and the power of a slot's model.
func (c *Channel) Workload() Workload { return Workload{Sources: c.senders.Sources(), Power: c.Power} }

// entry returns where an entry of the real form of the users' row lies in θ.
func (c *Channel) entry(ofUsers int) int {
	if ofUsers < c.senders.Users {
		return ofUsers
	}
	return ofUsers + c.senders.Interferers
}

// setPrior sets the belief about an antenna from the users' mean and covariance.
func (c *Channel) setPrior(antenna int, h []complex128, ofUsers dense.Matrix) {
	mean, covariance := c.means.Row(antenna), c.covariance(antenna)
	senders := c.senders.count()
	for user, entry := range h {
		mean[user] = real(entry)
		mean[senders+user] = imag(entry)
	}
	for i := range ofUsers.Rows {
		for j, value := range ofUsers.Row(i) {
			covariance.Row(c.entry(i))[c.entry(j)] = value
		}
	}
	c.priorVars[antenna] = ofUsers.View().Trace() / float64(ofUsers.Rows)
	for sender := c.senders.Users; sender < senders; sender++ {
		covariance.Row(sender)[sender] = c.interfererVar(antenna)
		covariance.Row(senders + sender)[senders+sender] = c.interfererVar(antenna)
	}
}

// interfererVar returns the prior variance of an interferer's entry. Its power is shared by two axes.
func (c *Channel) interfererVar(antenna int) float64 {
	return c.priorVars[antenna] * float64(c.senders.Axes) / 2
}

// stacked returns so many square matrices of zeros, one under another. Each is padded to dense.Pad(order) rows
// and columns.
func stacked(s *dense.Scratch, count, order int) dense.Matrix {
	padded := dense.Pad(order)
	return dense.Matrix{Rows: count * padded, Cols: order, Stride: padded, Data: s.Vector(count * padded * padded)}
}

// covariance returns the covariance of an antenna, sharing the data.
func (c *Channel) covariance(antenna int) dense.Matrix {
	k := c.means.Cols
	return c.covariances.Slice(antenna*dense.Pad(k), 0, k, k)
}

// Withdraw takes messages that are about to be revised out of the era's sum. The belief's mean and covariance
// still include them until Update.
func (c *Channel) Withdraw(s *dense.Scratch, messages []Messages) {
	c.eras[c.era].messages.add(s, -1, messages)
}

// Update takes in messages that are new, or have been withdrawn and revised.
func (c *Channel) Update(s *dense.Scratch, messages []Messages) {
	c.eras[c.era].messages.add(s, 1, messages)
	c.whiten(s, c.era)
	c.combine(s)
}

// Suggest adds a message to the first era, which says that each interferer's channel lies near a
// direction of unit length, at the size that its prior expects. The message has weight times the prior's
// precision, and the opposite weight takes it back.
func (c *Channel) Suggest(s *dense.Scratch, directions [][]complex128, weight float64) {
	messages := &c.eras[0].messages
	stride := dense.Pad(c.means.Cols)
	for a := range c.means.Rows {
		variance := c.interfererVar(a)
		if variance == 0 {
			continue
		}
		precision := weight / variance
		size := math.Sqrt(variance * float64(c.means.Rows))
		for i, direction := range directions {
			for part, mean := range [2]float64{real(direction[a]), imag(direction[a])} {
				entry := part*c.senders.count() + c.senders.Users + i
				messages.precisions.Row(a)[entry*stride+entry] += precision
				messages.slopes.Row(a)[entry] += precision * size * mean
			}
		}
	}
	c.whiten(s, 0)
	for era := range c.era { // The message is carried forward to the present era.
		c.carryForward(s, era+1)
	}
	c.combine(s)
}

// Columns returns each sender's mean channel, in new memory. It is for sources of unit variance, and
// samples in the unit of the belief.
func (c *Channel) Columns() [][]complex128 {
	columns := make([][]complex128, c.senders.count())
	for sender := range columns {
		for a := range c.means.Rows {
			columns[sender] = append(columns[sender], c.mean(a, sender))
		}
	}
	return columns
}

func (c *Channel) mean(antenna, sender int) complex128 {
	return complex(c.means.At(antenna, sender), c.means.At(antenna, c.senders.count()+sender))
}

// Estimate returns the mean of the users' channel and the covariance of its error, in new memory. Each
// user's column is multiplied by its turn, which is a phasor.
func (c *Channel) Estimate(turns []complex128) (*mat.CDense, *realform.Covariance) {
	antennas, users := c.means.Rows, c.senders.Users
	h := mat.NewCDense(antennas, users, nil)
	for a := range antennas {
		for user, turn := range turns {
			h.Set(a, user, c.mean(a, user)*turn/complex(c.gain, 0))
		}
	}

	toH := c.toUsersRow(turns)
	transposed := toH.T()
	product := dense.New(toH.Rows, toH.Cols)
	term := realform.Term{Weight: 1}
	for a := range antennas {
		covariance := dense.New(2*users, 2*users)
		product.Mul(toH, c.covariance(a))
		covariance.Mul(product, transposed)
		covariance.Mirror()
		term.Antennas = append(term.Antennas, covariance)
	}
	return h, realform.NewCovariance(antennas, users, 0, term)
}

// toUsersRow returns the matrix that takes θ to the real form of the users' row of H, with each user's entry
// multiplied by its turn.
func (c *Channel) toUsersRow(turns []complex128) dense.Matrix {
	users, senders := c.senders.Users, c.senders.count()
	m := dense.New(2*users, 2*senders)
	for user, turn := range turns {
		re, im := real(turn)/c.gain, imag(turn)/c.gain
		top, bottom := m.Row(user), m.Row(users+user)
		top[user], top[senders+user] = re, -im
		bottom[user], bottom[senders+user] = im, re
	}
	return m
}

// Interference returns the interferers' mean channel for symbols of unit power, in new memory.
func (c *Channel) Interference() *mat.CDense {
	g := mat.NewCDense(c.means.Rows, c.senders.Interferers, nil)
	for a := range c.means.Rows {
		for i := range c.senders.Interferers {
			g.Set(a, i, c.mean(a, c.senders.Users+i)*complex(math.Sqrt2*c.unit, 0))
		}
	}
	return g
}
