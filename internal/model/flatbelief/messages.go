package flatbelief

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/model/ep"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// messages is what one slot in each lane says of a [Channel]. The package's comment defines θ, U and T.
type messages struct {
	slots int // the lanes that are not spare

	means      lanes.Vector // of the senders' symbols, in real form
	variances  lanes.Vector // of the sources
	precisions lanes.Vector // T, by sample
	slopes     lanes.Matrix // in θ, with a row for each antenna

	first int // the slot in the first lane
}

// newMessages returns messages that say nothing for so many slots from the first on, in memory from s.
func (c *Channel) newMessages(s *dense.Scratch, w lanes.Width, first, slots int) messages {
	antennas, k := c.means.Rows, c.means.Cols
	m := messages{
		first:      first,
		slots:      slots,
		means:      w.Vector(s, k),
		variances:  w.Vector(s, c.prior.senders.sources()),
		precisions: w.Vector(s, 2*antennas),
		slopes:     w.Packed(s, antennas, k),
	}
	w.Set(w.Part(m.variances, 0, c.prior.senders.active()), 1)
	return m
}

// SlotSize returns about how many values a slot's message and sites hold. A sender has two entries of θ.
func SlotSize(samples, outputs, senders int) int {
	return dense.Size(samples/2+3, 2*senders) + 3*samples + ep.SitesSize(outputs)
}

// Turn corrects the stretch's messages for a growth of each user's phase in each slot by some angle, so that they say the
// same of the samples as before.
func (t Stretch) Turn(s *dense.Scratch, angle func(slot, user int) float64) {
	defer s.Rewind(s.Mark())
	c := t.channel
	c.withdraw(s)

	// The turns hold each sender's cosine, and then each one's sine. The interferers do not turn.
	w, senders := c.cavity.width, c.prior.senders.count()
	turns := w.Vector(s, 2*senders)
	w.Set(w.Part(turns, 0, senders), 1)
	for group := t.Groups.First; group < t.Groups.End; group++ {
		m := &c.groups[group]
		for user := range c.prior.senders.Users {
			for lane := range m.slots {
				sin, cos := math.Sincos(angle(m.first+lane, user))
				w.SetAt(turns, user, lane, cos)
				w.SetAt(turns, senders+user, lane, sin)
			}
		}
		m.turn(w, turns)
	}
}

// turnLane turns the symbols forward, and so the channel that fits them backward.
//
//lanes:kernel
func (m *messages) turnLane(turns lanes.Vector) {
	senders := len(turns) >> 1
	for j := range senders {
		cos, sin := turns[j], turns[senders+j]
		turnEntry(m.means, j, senders, cos, sin)
		for a := 0; a < m.slopes.Rows; a++ {
			turnEntry(m.slopes.Row(a), j, senders, cos, -sin)
		}
	}
}

// turnEntry multiplies entry j of a complex vector by cos + i·sin, for one lane. The vector has the given length,
// and x is its real form.
func turnEntry(x lanes.Vector, j, length int, cos, sin float64) {
	re, im := x[j], x[length+j]
	x[j] = cos*re - sin*im
	x[length+j] = sin*re + cos*im
}

// messageSum is the product of some messages, which is the sum of their precisions and of their slopes.
// Both have a row for each antenna. A row of the precisions holds a whole matrix and its padding.
type messageSum struct{ precisions, slopes dense.Matrix }

// add adds the messages of all the slots, times a sign.
func (sum *messageSum) add(s *dense.Scratch, sign float64, all []messages) {
	sum.addPrecisions(s, sign, all)
	defer s.Rewind(s.Mark())
	slopes := s.Matrix(sum.slopes.Rows, sum.slopes.Cols)
	for i := range all {
		m := &all[i]
		for a := range slopes.Rows {
			m.slopes.Width.AddSums(slopes.Row(a), m.slopes.Row(a), m.slots)
		}
	}
	floats.AddScaled(sum.slopes.Data, sign, slopes.Data)
}

// addPrecisions adds each message's UᵀTU. That is a weighted sum of the outer products of the two rows of U, and
// only the weights differ between the antennas. So one matrix product serves a batch of slots and all antennas.
func (sum *messageSum) addPrecisions(s *dense.Scratch, sign float64, all []messages) {
	defer s.Rewind(s.Mark())
	const mostRows = 2 * lanes.Most // in a batch
	w := all[0].slopes.Width
	antennas, k := sum.slopes.Rows, sum.slopes.Cols
	rows := s.Matrix(mostRows, k)
	weights := s.Matrix(mostRows, antennas)
	products := s.Dirty(mostRows, sum.precisions.Cols)
	u := w.Matrix(s, 2, k)
	filled := 0
	for i := range all {
		m := &all[i]
		setSymbolRows(w, &u, m.means)
		for part := range 2 {
			precisions := w.Part(m.precisions, part*antennas, antennas)
			w.GetRows(rows.Slice(filled, 0, m.slots, k), u.Row(part))
			w.GetRows(weights.Slice(filled, 0, m.slots, antennas), precisions)
			filled += m.slots
		}
		isFull := filled+2*int(w) > mostRows
		if isFull || i == len(all)-1 {
			batch := products.Slice(0, 0, filled, products.Cols)
			lanes.OuterProducts(batch, rows)
			sum.precisions.AddMulT(sign, weights, batch)
			filled = 0
		}
	}
}

// setSymbolRowsLane sets U for the symbols x.
//
//lanes:kernel
func setSymbolRowsLane(u *lanes.Matrix, x lanes.Vector) {
	re, im := u.Row(0), u.Row(1)
	senders := len(x) >> 1
	for j := range senders {
		re[j] = x[j]
		re[senders+j] = -x[senders+j]
		im[j] = x[senders+j]
		im[senders+j] = x[j]
	}
}
