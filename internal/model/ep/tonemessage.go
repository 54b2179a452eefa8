package ep

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
)

// ToneMessage is what one tone of one symbol says of its response. An antenna with the response h receives
// hᵀx there, for the users' symbols x. So the message has the precision t·conj(x)·xᵀ, for their mean.
type ToneMessage struct {
	means     []complex128 // of the symbols
	variances []float64    // of the symbols
	precision float64      // t
	slopes    []complex128 // by antenna and then by user
}

// NewMessages returns a message that says nothing for each used tone.
func (t *Taps) NewMessages() []ToneMessage {
	tones := len(t.Used)
	entries := t.Antennas * t.Users
	means := make([]complex128, tones*t.Users)
	slopes := make([]complex128, tones*entries)
	variances := make([]float64, tones*t.Users)
	messages := make([]ToneMessage, tones)
	for place := range messages {
		messages[place] = ToneMessage{
			means:     means[place*t.Users:][:t.Users],
			variances: variances[place*t.Users:][:t.Users],
			slopes:    slopes[place*entries:][:entries],
		}
	}
	return messages
}

// precisionMatrix sets dst to the message's precision, and returns it.
func (m *ToneMessage) precisionMatrix(dst []complex128) []complex128 {
	users := len(m.means)
	for u, mean := range m.means {
		cmplxs.ScaleTo(dst[u*users:][:users], complex(m.precision, 0)*cmplx.Conj(mean), m.means)
	}
	return dst
}
