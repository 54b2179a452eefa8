package flatbelief

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/internal/model/learn"
	"github.com/onebit-mimo/onebit/internal/model/realform"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Channel is the belief about H that the slots of one block refine.
//
// A channel that ages has one value in each stretch, which is then an era of its own. Any other channel has one era.
type Channel struct {
	moments // in the present era, unless they are stale
	prior   Prior
	cavity  Cavity

	stretches []stretchState
	groups    []messages
	present   int  // the stretch that was last entered
	pending   bool // Its messages are being revised, and are not in its era's sum.
	stale     bool

	eras       []era
	era        int // the number of the present one
	chain      learn.Chain
	ageing     float64   // 1 less the correlation from slot to slot
	ageingVars []float64 // for each antenna, the noise that ageing within the present era adds to a sample

	root dense.Matrix // The prior's Γ is root·rootᵀ. This is empty until it is needed.
}

// stretchState is what the channel keeps of a stretch between its visits.
type stretchState struct {
	groups  learn.Span
	counted bool // Its messages have been added to its era's sum.
}

// NewChannel returns the belief before any slot of the stretches, in memory from s. It cuts each stretch into groups
// of at most w slots. The ageing is 1 less the correlation from slot to slot. If it is not 0, the prior must
// have the mean zero.
func (p *Prior) NewChannel(s *dense.Scratch, w lanes.Width, stretches []learn.Span, ageing float64) *Channel {
	c := &Channel{
		moments:    newMoments(s, p.means.Rows, p.means.Cols),
		prior:      *p,
		stretches:  make([]stretchState, len(stretches)),
		stale:      ageing > 0,
		ageing:     ageing,
		ageingVars: s.Vector(p.means.Rows),
	}
	copy(c.means.Data, p.means.Data)
	copy(c.covariances.Data, p.covariances.Data)
	c.cavity = c.newCavity(s, w)
	c.eras = c.newEras(s, stretches)

	groups := 0
	for number, slots := range stretches {
		c.stretches[number].groups = learn.Span{First: groups, End: groups + w.Groups(slots.Len())}
		groups += w.Groups(slots.Len())
	}
	c.groups = make([]messages, 0, groups)
	for _, slots := range stretches {
		for group := range w.Groups(slots.Len()) {
			offset, count := w.Group(group, slots.Len())
			c.groups = append(c.groups, c.newMessages(s, w, slots.First+offset, count))
		}
	}
	return c
}

// Groups returns the number of groups in the block.
func (c *Channel) Groups() int { return len(c.groups) }

// Slots returns the slots of a group. Each has a lane.
func (c *Channel) Slots(group int) learn.Span {
	m := &c.groups[group]
	return learn.Span{First: m.first, End: m.first + m.slots}
}

// Stretch is the belief as the slots of one stretch see it. It lasts until the next call of Enter.
type Stretch struct {
	Groups  learn.Span
	channel *Channel
}

// Enter takes in all messages that have been revised, and returns the belief for a stretch. The stretches may
// be entered in any order, but a channel that ages takes least work if they go forward.
func (c *Channel) Enter(s *dense.Scratch, number int) Stretch {
	c.takeIn(s)
	c.present = number
	if c.ageing > 0 {
		c.enterEra(number)
	}
	c.refresh(s)
	return Stretch{Groups: c.stretches[number].groups, channel: c}
}

// presentMessages returns the messages of the present stretch.
func (c *Channel) presentMessages() []messages {
	groups := c.stretches[c.present].groups
	return c.groups[groups.First:groups.End]
}

// withdraw takes the messages of the present stretch out of its era's sum, so that they can be revised. The
// moments still include them.
func (c *Channel) withdraw(s *dense.Scratch) {
	if !c.pending && c.stretches[c.present].counted {
		c.eras[c.era].messages.add(s, -1, c.presentMessages())
	}
	c.pending = true
}

// takeIn adds any messages that have been withdrawn to their era's sum.
func (c *Channel) takeIn(s *dense.Scratch) {
	if c.pending {
		c.eras[c.era].messages.add(s, 1, c.presentMessages())
		c.stretches[c.present].counted = true
		c.pending = false
		c.whiten(s, c.era)
	}
}

// refresh brings the moments up to date with all the messages.
func (c *Channel) refresh(s *dense.Scratch) {
	c.takeIn(s)
	if c.stale {
		c.smooth(s)
		c.combine(s)
		c.stale = false
	}
}

// Suggest adds a message to the first era, which says that each interferer's channel lies near a
// direction of unit length, at the size that its prior expects. The message has weight times the prior's
// precision, and the opposite weight takes it back.
func (c *Channel) Suggest(s *dense.Scratch, directions [][]complex128, weight float64) {
	c.takeIn(s)
	sum := &c.eras[0].messages
	stride := dense.Pad(c.means.Cols)
	for a := range c.means.Rows {
		variance := c.prior.interfererVar(a)
		if variance == 0 {
			continue
		}
		precision := weight / variance
		size := math.Sqrt(variance * float64(c.means.Rows))
		for i, direction := range directions {
			for part, mean := range [2]float64{real(direction[a]), imag(direction[a])} {
				entry := part*c.prior.senders.count() + c.prior.senders.Users + i
				sum.precisions.Row(a)[entry*stride+entry] += precision
				sum.slopes.Row(a)[entry] += precision * size * mean
			}
		}
	}
	c.whiten(s, 0)
}

// Columns returns each sender's mean channel in the stretch that was last entered, in new memory. It is for sources
// of unit variance, and samples in the unit of the belief.
func (c *Channel) Columns(s *dense.Scratch) [][]complex128 {
	c.refresh(s)
	columns := make([][]complex128, c.prior.senders.count())
	for sender := range columns {
		for a := range c.means.Rows {
			columns[sender] = append(columns[sender], c.mean(a, sender))
		}
	}
	return columns
}

func (c *Channel) mean(antenna, sender int) complex128 {
	return complex(c.means.At(antenna, sender), c.means.At(antenna, c.prior.senders.count()+sender))
}

// Estimate is what a block has shown of its channel, in the caller's units.
type Estimate struct {
	Known
	Interference *mat.CDense // the interferers' mean channel for symbols of unit power, or nil if there are none
}

// Estimate returns the channel of the last stretch, in new memory. Each user's column is multiplied by its turn, which
// is a phasor.
func (c *Channel) Estimate(s *dense.Scratch, turns []complex128) Estimate {
	if len(c.stretches) > 0 {
		c.Enter(s, len(c.stretches)-1)
	}
	antennas, users := c.means.Rows, c.prior.senders.Users
	units := c.prior.units
	h := mat.NewCDense(antennas, users, nil)
	for a := range antennas {
		for user, turn := range turns {
			h.Set(a, user, c.mean(a, user)*turn/complex(units.Gain, 0))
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
	e := Estimate{Known: Known{H: h, Uncertainty: realform.NewCovariance(antennas, users, 0, term)}}

	if interferers := c.prior.senders.Interferers; interferers > 0 {
		e.Interference = mat.NewCDense(antennas, interferers, nil)
		for a := range antennas {
			for i := range interferers {
				e.Interference.Set(a, i, c.mean(a, users+i)*complex(math.Sqrt2*units.Unit, 0))
			}
		}
	}
	return e
}

// toUsersRow returns the matrix that takes θ to the real form of the users' row of H, with each user's entry
// multiplied by its turn.
func (c *Channel) toUsersRow(turns []complex128) dense.Matrix {
	users, senders := c.prior.senders.Users, c.prior.senders.count()
	gain := c.prior.units.Gain
	m := dense.New(2*users, 2*senders)
	for user, turn := range turns {
		re, im := real(turn)/gain, imag(turn)/gain
		top, bottom := m.Row(user), m.Row(users+user)
		top[user], top[senders+user] = re, -im
		bottom[user], bottom[senders+user] = im, re
	}
	return m
}
