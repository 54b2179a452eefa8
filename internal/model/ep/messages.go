package ep

import (
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
	"github.com/onebit-mimo/onebit/internal/numeric/lanes"
)

// Messages is what one slot in each lane says of a [Channel].
type Messages struct {
	slots            int          // the lanes that are not spare
	means, variances lanes.Vector // of the streams
	precisions       lanes.Vector // T, by sample
	slopes           lanes.Matrix // a row for each antenna
}

// NewMessages returns the messages of so many slots of which nothing is known, in memory from s.
func (c *Channel) NewMessages(s *dense.Scratch, w lanes.Width, slots int) Messages {
	antennas, k := c.means.Rows, c.means.Cols
	m := Messages{
		slots:      slots,
		means:      w.Vector(s, k),
		variances:  w.Vector(s, k),
		precisions: w.Vector(s, 2*antennas),
		slopes:     w.Packed(s, antennas, k),
	}
	w.Set(w.Part(m.variances, 0, c.streams), 1)
	return m
}

// SlotSize returns about how many values a slot's message and State hold.
func SlotSize(samples, outputs, users int) int {
	return dense.Size(samples/2+3, 2*users) + 3*samples + perSite*outputs
}

// messageSum is the product of some messages, which is the sum of their precisions and of their slopes.
// Both have a row for each antenna. That of the precisions holds a matrix and its padding.
type messageSum struct{ precisions, slopes dense.Matrix }

func newMessageSum(s *dense.Scratch, antennas, k int) messageSum {
	return messageSum{precisions: s.Matrix(antennas, dense.Pad(k)*dense.Pad(k)), slopes: s.Matrix(antennas, k)}
}

func (sum *messageSum) clear() {
	clear(sum.precisions.Data)
	clear(sum.slopes.Data)
}

func (sum *messageSum) add(other *messageSum) {
	lanes.One.Add(sum.precisions.Data, other.precisions.Data)
	lanes.One.Add(sum.slopes.Data, other.slopes.Data)
}

// addMessages adds the messages of all the slots. In their precisions UᵀTU, all antennas weigh the same two
// outer products, those of the rows of U.
func (sum *messageSum) addMessages(s *dense.Scratch, m *Messages) {
	defer s.Rewind(s.Mark())
	w, antennas, k := m.slopes.Width, m.slopes.Rows, m.slopes.Cols
	u, outer := w.Matrix(s, 2, k), w.Packed(s, k, k)
	spread(w, &u, m.means)
	products, weights := s.Dirty(m.slots, sum.precisions.Cols), s.Matrix(m.slots, antennas)
	for part := range 2 {
		outerProduct(w, &outer, u.Row(part))
		w.GetRows(products, outer.Data)
		w.GetRows(weights, w.Part(m.precisions, part*antennas, antennas))
		sum.precisions.AddMulT(1, weights, products)
	}
	for a := range antennas {
		w.AddSums(sum.slopes.Row(a), m.slopes.Row(a), m.slots)
	}
}

// spreadLane sets U for the streams x.
//
//lanes:kernel
func spreadLane(u *lanes.Matrix, x lanes.Vector) { spreadRows(u.Row(0), u.Row(1), x) }

// spreadRows sets the two rows of U, for one lane. Rows that are shorter than x get its first half only.
func spreadRows(re, im, x lanes.Vector) {
	users := len(x) >> 1
	for j := range users {
		re[j] = x[j]
		im[j] = x[users+j]
	}
	for j := users; j < len(re); j++ {
		re[j] = -x[j]
		im[j] = x[j-users]
	}
}

//lanes:kernel
func outerProductLane(dst *lanes.Matrix, x lanes.Vector) {
	for i, factor := range x {
		row := dst.Row(i)
		for j := range x {
			row[j] = factor * x[j]
		}
	}
}
