package link

import (
	"fmt"
	"math"

	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/internal/check"
)

const (
	maxVectors = 1<<31 - 1
	// maxHeld is the most symbols that a user sends on a channel, where all are scored together.
	maxHeld = 1 << 17
)

// prepareData checks how much the users send, and makes their code.
func (l *Link) prepareData() error {
	if !l.Metric.sendsData() {
		return nil
	}
	err := check.Count("Vectors", l.Vectors, maxVectors)
	if err == nil && l.Metric != BER {
		err = check.Limit("the number of a user's symbols on a channel", l.userSymbols(), maxHeld)
	}
	if err != nil || !l.Metric.coded() {
		return check.Blame("Vectors", err)
	}
	if err := check.First(check.Positive("CodeRate", l.CodeRate), check.Within("CodeRate", l.CodeRate, 0, 1)); err != nil {
		return check.Blame("CodeRate", err)
	}
	l.code, err = ldpc.New(l.messageBits(), l.userBits(), ldpc.WithInterleaver(l.Constellation.Bits()))
	if err == nil && !l.code.Decodable() {
		err = check.Value("it is too short for its rate, and fails to decode even without noise")
	}
	if err != nil {
		err = fmt.Errorf("the code of %d bits in %d, for %d Vectors of %v at a CodeRate of %.3g: %w", l.messageBits(), l.userBits(), l.Vectors, l.Constellation, l.CodeRate, err)
	}
	return check.Blame("Vectors", err)
}

// userSymbols returns the number of symbols that a user sends on a channel.
func (l *Link) userSymbols() int { return l.Vectors * l.outline.symbols }

// userBits returns the number of bits that a user sends on a channel.
func (l *Link) userBits() int { return l.userSymbols() * l.Constellation.Bits() }

// messageBits returns the length of a user's message, or 0 without a code.
func (l *Link) messageBits() int {
	if !l.Metric.coded() {
		return 0
	}
	return int(math.Round(l.CodeRate * float64(l.userBits())))
}

// Events returns the number of bits or blocks on a channel among which errors are counted,
// or 0 if the metric is no error rate.
func (l *Link) Events() int64 {
	each := 0
	switch l.Metric {
	case BER:
		each = l.userBits()
	case CodedBER:
		each = l.messageBits()
	case BLER:
		each = 1
	case EstimationMSE, SumRate, LLRRate:
	}
	return int64(each) * int64(l.Users)
}

// holdsData reports whether a receiver's data are scored all together, and not as they come.
func (l *Link) holdsData(r *Receiver) bool { return l.Metric != BER || r.Detector.Joint }

// heldValues returns the memory of all the data of a channel, behind so many outputs.
func (l *Link) heldValues(outputs int) (values int, err error) {
	err = check.Table("holding a channel's outputs", l.Vectors, l.outline.times, outputs)
	return l.Vectors * l.outline.times * outputs, check.Blame("Vectors", err)
}
