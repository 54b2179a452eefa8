package link

import (
	"math"

	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/internal/check"
)

const (
	maxVectors = 1<<31 - 1
	// maxHeld is the most symbols that a user may send on a channel, if all are scored together.
	maxHeld = 1 << 17
)

// prepareData checks how much the users send, and makes their code.
func (l *Link) prepareData() error {
	if !l.Metric.sendsData() {
		return nil
	}
	if err := check.Count("Vectors", l.Vectors, maxVectors); err != nil {
		return err
	}
	if l.Metric == BER {
		return nil
	}
	if err := check.Limit("the number of a user's symbols on a channel", l.userSymbols(), maxHeld); err != nil {
		return check.Blame("Vectors", err)
	}
	if l.Metric.coded() {
		return l.prepareCode()
	}
	return nil
}

// prepareCode makes the code whose codeword fills all the symbols of a user.
func (l *Link) prepareCode() error {
	if err := check.First(check.Positive("CodeRate", l.CodeRate), check.Within("CodeRate", l.CodeRate, 0, 1)); err != nil {
		return err
	}
	code, err := ldpc.New(l.messageBits(), l.userBits(), ldpc.WithInterleaver(l.Constellation.Bits()))
	if err == nil && !code.Decodable() {
		err = check.Value("it is too short for its rate, and fails to decode even without noise")
	}
	if err != nil {
		return check.Text("the code of %d bits in %d, for %d %s of %v at a %s of %.3g: %w",
			l.messageBits(), l.userBits(), l.Vectors, check.Name("Vectors"), l.Constellation, check.Name("CodeRate"), l.CodeRate, err)
	}
	l.code = code
	return nil
}

// userSymbols returns the number of symbols that a user sends on a channel.
func (l *Link) userSymbols() int { return l.Vectors * l.outline.symbols }

// userBits returns the number of bits that a user sends on a channel.
func (l *Link) userBits() int { return l.userSymbols() * l.Constellation.Bits() }

// messageBits returns the length of a user's message, on a link with a code.
func (l *Link) messageBits() int { return int(math.Round(l.CodeRate * float64(l.userBits()))) }

// Events returns the number of bits or blocks on a channel among which errors are counted,
// or 0 if the metric is no error rate.
func (l *Link) Events() int64 {
	perUser := 0
	switch l.Metric {
	case BER:
		perUser = l.userBits()
	case CodedBER:
		perUser = l.messageBits()
	case BLER:
		perUser = 1
	case EstimationMSE, SumRate, LLRRate:
	}
	return int64(perUser) * int64(l.Users)
}

// holdsData reports whether a receiver's data are scored all together, and not as they come.
func (l *Link) holdsData(r *Receiver) bool { return l.Metric != BER || r.Detector.Joint }

// heldValues returns the number of outputs in all the data of a channel, for a front end with so
// many outputs at a time. It refuses more than a worker may hold.
func (l *Link) heldValues(outputs int) (values int, err error) {
	if err := check.Table("holding a channel's outputs", l.Vectors, l.outline.times, outputs); err != nil {
		return 0, check.Blame("Vectors", err)
	}
	return l.Vectors * l.outline.times * outputs, nil
}
