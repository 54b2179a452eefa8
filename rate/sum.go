package rate

import (
	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/model/signs"
)

// Sum returns the lower bound on the sum rate, equation (67), with the filter of
// [detect.NewLMMSE], whose cost it shares. On a link with an Uncertainty the
// filter is the robust one, and the channel error counts with its mean power.
func Sum(net *comparator.Network, link channel.Link) (float64, error) {
	d, err := detect.NewLMMSE(net, link)
	if err != nil {
		return 0, err
	}
	sum := 0.0
	for _, noiseVar := range d.NoiseVar() {
		sinr := link.SignalVar / 2 / noiseVar // A real stream has half of a symbol's power.
		sum += signs.Rate(sinr)
	}
	return sum, nil
}
