package ep

import (
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Messages is what one slot in each lane says of a [Channel].
type Messages struct {
	slots int // the lanes that are not spare

	means      lanes.Vector // of the senders' symbols, in real form
	variances  lanes.Vector // of the sources
	precisions lanes.Vector // T, by sample
	slopes     lanes.Matrix // a row for each antenna
}

// NewMessages returns the messages of so many slots of which nothing is known, in memory from s.
func (c *Channel) NewMessages(s *dense.Scratch, w lanes.Width, slots int) Messages {
	antennas, k := c.means.Rows, c.means.Cols
	m := Messages{
		slots:      slots,
		means:      w.Vector(s, k),
		variances:  w.Vector(s, c.senders.Sources()),
		precisions: w.Vector(s, 2*antennas),
		slopes:     w.Packed(s, antennas, k),
	}
	w.Set(w.Part(m.variances, 0, c.senders.active()), 1)
	return m
}

// SlotSize returns about how many values a slot's message and State hold.
func SlotSize(samples, outputs, senders int) int {
	return dense.Size(samples/2+3, 2*senders) + 3*samples + perSite*outputs
}

// Turn has the messages say the same of the samples, when each sender's phase has grown by an angle. The
// turns hold the cosine of each angle, and then the sines.
func (m *Messages) Turn(turns lanes.Vector) { m.turn(m.slopes.Width, turns) }

// turnLane turns the symbols forward, and so the channel that fits them backward.
//
//lanes:kernel
func (m *Messages) turnLane(turns lanes.Vector) {
	senders := len(turns) >> 1
	for j := range senders {
		cos, sin := turns[j], turns[senders+j]
		turnEntry(m.means, j, senders, cos, sin)
		for a := 0; a < m.slopes.Rows; a++ {
			turnEntry(m.slopes.Row(a), j, senders, cos, -sin)
		}
	}
}

// turnEntry turns one entry of the real form of a vector, for one lane.
func turnEntry(x lanes.Vector, j, length int, cos, sin float64) {
	re, im := x[j], x[length+j]
	x[j] = cos*re - sin*im
	x[length+j] = sin*re + cos*im
}

// messageSum is the product of some messages, which is the sum of their precisions and of their slopes.
// Both have a row for each antenna. That of the precisions holds a matrix and its padding.
type messageSum struct{ precisions, slopes dense.Matrix }

func newMessageSum(s *dense.Scratch, antennas, k int) messageSum {
	return messageSum{precisions: s.Matrix(antennas, dense.Pad(k)*dense.Pad(k)), slopes: s.Matrix(antennas, k)}
}

// add adds the messages of all the slots, times a sign. In their precisions UᵀTU, all antennas weigh
// the same outer products, of the rows of U. So one matrix product serves a batch of slots.
func (sum *messageSum) add(s *dense.Scratch, sign float64, all []Messages) {
	defer s.Rewind(s.Mark())
	const mostRows = 2 * lanes.Most
	w, antennas, k := all[0].slopes.Width, sum.slopes.Rows, sum.slopes.Cols
	rows, weights := s.Matrix(mostRows, k), s.Matrix(mostRows, antennas)
	products := s.Dirty(mostRows, sum.precisions.Cols)
	u, slopes := w.Matrix(s, 2, k), s.Matrix(antennas, k)
	filled := 0
	for i := range all {
		m := &all[i]
		spread(w, &u, m.means)
		for part := range 2 {
			w.GetRows(rows.Slice(filled, 0, m.slots, k), u.Row(part))
			w.GetRows(weights.Slice(filled, 0, m.slots, antennas), w.Part(m.precisions, part*antennas, antennas))
			filled += m.slots
		}
		if i == len(all)-1 || filled+2*int(w) > mostRows {
			batch := products.Slice(0, 0, filled, products.Cols)
			lanes.OuterProducts(batch, rows)
			sum.precisions.AddMulT(sign, weights, batch)
			filled = 0
		}
		for a := range antennas {
			w.AddSums(slopes.Row(a), m.slopes.Row(a), m.slots)
		}
	}
	floats.AddScaled(sum.slopes.Data, sign, slopes.Data)
}

// spreadLane sets U for the symbols x.
//
//lanes:kernel
func spreadLane(u *lanes.Matrix, x lanes.Vector) {
	re, im := u.Row(0), u.Row(1)
	senders := len(x) >> 1
	for j := range senders {
		re[j] = x[j]
		re[senders+j] = -x[senders+j]
		im[j] = x[senders+j]
		im[senders+j] = x[j]
	}
}
