package rate

import "github.com/onebit-mimo/onebit/internal/model/signs"

// Stream holds the powers at one real output of a filter: the paper's T₁ to T₅,
// equations (73) to (77).
type Stream struct {
	Signal       float64 // the stream's own symbol, through the known channel
	Interference float64 // the other streams, through the known channel
	ChannelError float64 // all streams, through the rest of the channel
	Noise        float64 // the thermal noise, and the link's Interference
	Distortion   float64 // the quantizers' distortion, with any impairment that they have
}

// SINR returns Signal over the sum of the rest, or 0 if there is no signal:
// equations (72) and (78).
func (s Stream) SINR() float64 {
	if s.Signal == 0 {
		return 0
	}
	return s.Signal / (s.Interference + s.ChannelError + s.Noise + s.Distortion)
}

// Rate returns ½·log₂(1+SINR), equation (71).
func (s Stream) Rate() float64 { return signs.Rate(s.SINR()) }

// Streams holds the 2Nt real streams of a link: the users' I streams, and then their Q streams.
type Streams []Stream

// Sum returns the sum of the streams' rates.
func (s Streams) Sum() float64 {
	sum := 0.0
	for _, stream := range s {
		sum += stream.Rate()
	}
	return sum
}
